#pragma once

#include "physics/terrain/pool_network.h"
#include "physics/terrain/pool_water.h"
#include <shoal/physics/forcing.h>

/// MUSCL-Hancock on the pools of a subgrid terrain. The unknowns are each pool's volume V and momentum V u. A pool has
/// three ways to pass its water to its links, and blends them:
///   - Over *plain* ground, which is a plane well under water, it has the usual linear velocity.
///   - Otherwise it passes the discharge V u / L along its length L, which the links share by their conveyance.
///   - Where the ground falls by more than the depth, the water is a *stream* that follows the pool's course.
namespace shoal::godunov {

/// Thinner water has no velocity [m].
constexpr double thinnest_pool = 1e-10;

/// A link loses no head until it is narrower than its pool by this factor, which coarse samples may give by chance.
constexpr double least_contraction = 1.25;

inline double saturated(double x) { return std::clamp(x, 0., 1.); }

/// Does what std::lerp() does, without its costly guarantees.
inline double blend(double from, double to, double part) { return from + part * (to - from); }

/// A pool's water at one of its links, under its level surface. Places count from the link's origin.
struct End {
  /// It includes `shift`, which is the head and the bed's change.
  double level, shift;
  /// The pool's mean depth, its velocity and the centroid of its surface.
  double depth;
  Vec2 velocity, centre;
  /// Of the wetted cross-section.
  double width, area;
  Vec2 point;
  /// The outward discharge.
  double flow;
  /// Over the pool's velocity: that through the link, that of uniform flow there, and that whose momentum it carries.
  double gain, lead, carried;
  /// The part of the outward discharge that does not follow the velocity's normal component.
  double turning = 0;
  /// From 0 to 1, how far the pool's whole cell is well under water.
  double covered = 0;
  /// The wetted area and the discharge that the pool has there as a river, which may be a stream.
  double river_area = 0, river_flow = 0;
};

/// The same half a step on, at the link itself.
struct Side {
  double level, shift;
  Vec2 velocity;
  /// The outward discharge is `flow` + `plain` times the area times the velocity, for the part that is no stream.
  double flow, plain;
  /// The velocity through the link over that of the pool's own flow at such a depth; and as in End.
  double contraction, carried;
  /// The part of the pool's water that is a stream, and that stream's outward discharge and cross-section.
  double stream, stream_flow, stream_area;
  /// 1 or 0.
  double is_wet;
  /// The pressure at the link works against the turning flow, and so acts along this vector as well as the normal.
  Vec2 leverage = {};
  /// The ground at which the pool's stream came in, which it cannot leave above.
  double stream_head = 0;
};

/// What passes a link in unit time, from its first pool to its second.
struct LinkFlux {
  double volume = 0;
  /// The velocity that the water carries.
  Vec2 carried = {};
  /// The force along the normal that the first pool loses and the second gains, beyond each side's own pressure.
  std::array<double, 2> forces = {};
};

class PoolFlow {
public:
  /// `has_free_outlet` tells for each boundary whether nothing beyond it holds a stream back.
  PoolFlow(const Grid &grid, const Problem &problem, const PoolNetwork &network, const Forcing &forcing,
           const std::vector<bool> &has_free_outlet, bool second_order);

  /// An owned pool, and what is worked out for it.
  struct Pool {
    const CellTerrain::Pool *terrain;
    const CellTerrain *cell;
    /// Its cell's place in the forcing.
    Index slot = 0;
    /// Its cell's area, its half perimeter over that, and the limiter's slack.
    double cell_area, stiffness, slack;
    /// The friction coefficient that the forcing has for its cell at the start.
    double first_friction = 0;
    /// Its course's length, the part of its flow that finds a link, its lowest outlet and its largest, as ends; and
    /// the volume that stays behind.
    double length = 0, open_share = 0;
    Index lowest_outlet = no_index, main_outlet = no_index;
    double dead_storage = 0;
    /// That of its course, drawn out to that length.
    double course_area = 0;
    /// The ground at its lowest outlet, and the height of the course above that.
    double sill = 0, course_height = 0;

    PoolContent content = {};
    double lift = 0;
    /// The viscous force per unit of volume.
    Vec2 viscous = {};

    /// From show().
    LevelTable::Wetted wet = {};
    double depth = 0, plain = 0, steepness = 0, rate = 0;

    Vec2 velocity = {};

    /// The factor by which its narrows raise its friction.
    double narrows = 1;
    /// The direction in which its links let the water pass.
    Vec2 passage = {};

    /// From find_slopes(). `flow_rise` is the outflow less the inflow, and `free_share` sums the stream's shares.
    Vec2 slope = {}, du = {}, dv = {};
    /// No neighbour's level is farther from its own.
    double greatest_tilt = 0;
    double flow_rise = 0, stream = 0, free_share = 0, fastest = 0;

    /// In its step so far.
    double gained = 0, drained = 0;
    /// The volume that has come in, and its integral of PoolContent::perched.
    double arrived = 0, arrived_perched = 0;
    Vec2 impulse = {};

    bool is_triangle() const { return cell->sides[3].empty(); }
    bool is_wet() const { return depth > thinnest_pool; }
    /// Notes water that comes in over ground of this elevation.
    void note_arrival(double volume, double ground) {
      arrived += volume;
      arrived_perched += volume * perch_of(ground);
    }
    double perch_of(double ground) const { return course_height > 0 ? saturated((ground - sill) / course_height) : 0; }
    double stream_head() const { return sill + content.perched * course_height; }
    double streaming_volume() const { return std::max(wet.storage - dead_storage, 0.); }
  };

  /// Works out a pool's level, its rate and its ends from its content.
  void show(Index p);
  /// Needs the neighbours' ends.
  void find_slopes(Index p);
  /// Fills in the pool's sides, and starts its impulse with the forces within it.
  void predict(Index p, double step);
  /// For a link between two pools.
  LinkFlux cross(Index l) const;
  LinkFlux reflect(Index l) const;
  /// Returns the outward discharge that a side would have through this area.
  double outward_flow(Index end, double area) const {
    return sides[end].flow + sides[end].plain * area * dot(sides[end].velocity, outward(end));
  }
  /// Takes in what the pool has gained in its step, with rain and friction. Returns the volume of the rain.
  double update(Index p, double step);
  PoolWater water(Index p) const;

  std::vector<Pool> pools;
  std::vector<End> ends;
  std::vector<Side> sides;

private:
  Vec2 outward(Index end) const { return (end % 2 == 0 ? 1 : -1) * link_of(end).normal; }
  const PoolNetwork::Link &link_of(Index end) const { return network.links[end / 2]; }
  bool is_at_boundary(Index end) const { return link_of(end).pools[1] == no_index; }

  void find_outlets(Index p);
  /// From 0 to 1, how far its water would be a stream if it could leave freely.
  double steepness_of(const Pool &pool) const;
  void slow_deep_links(Index p, double part);
  void share_discharge(Index p);
  void share_turning_flow(Index p, Vec2 momentum, double part);
  PoolWater::Run run_from_inlet(Index p, const PoolWater &water) const;
  void fit_slopes(Index p);
  void find_flow_rise(Index p);
  void restrain_slopes(Index p);

  /// From 0 to 1, how freely a stream leaves by this end.
  double freedom(const Pool &pool, Index end) const;
  void find_stream(Index p);

  /// These return depth^(2/3) for the uniform flow that has the same friction.
  double stream_pace(const Pool &pool, double volume) const;
  double friction_pace(const Pool &pool, const LevelTable::Wetted &wet) const;
  double friction_coefficient(const Pool &pool) const;
  /// Returns FrictionLaw::rate() at a unit speed.
  double friction_rate(const Pool &pool, double pace) const;
  /// The velocity decays at the rate `linear` + `quadratic` times the speed.
  struct Drag {
    double linear = 0, quadratic = 0;
  };
  Drag drag_of(const Pool &pool, double pace) const;
  Vec2 with_friction(const Pool &pool, double pace, Vec2 old, Vec2 pushed, double step) const;
  /// Returns the area on which rain is running off, and the speed of that over the root of its slope.
  std::array<double, 2> runoff_of(const Pool &pool) const;
  double add_rain(Pool &pool, double step) const;

  const PoolNetwork &network;
  const Forcing &forcing;
  const double gravity;
  const bool second_order, has_friction;
  /// By end: the part of its pool's stream that leaves there, before it is divided by Pool::free_share.
  std::vector<double> stream_shares;
  /// By link.
  std::vector<bool> is_wall, is_free_outlet;
};

} // namespace shoal::godunov
