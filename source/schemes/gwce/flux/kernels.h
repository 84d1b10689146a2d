#pragma once

#include "explicit/nodes/nodal_balance.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

/// The GWCE in flux form. With the wave equation integrated once in time, a flux P in each triangle obeys
///   m xi_t = (P, grad v) - boundary flux,   P_t + tau0 P = tau0 U - J,   J = g D grad xi + U . grad u + f k x P -
///   rest,
/// where `rest` holds the other forces of the momentum equation, and u D_t. Levels live at whole steps, and P and the
/// nodal velocity at half steps. doc/methods.md has the whole step.
namespace shoal::gwce {

/// What a node shows the triangles at a whole step. The level counts from the datum and includes the head.
struct Surface {
  double level;
  Vec2 velocity;
  double depth;
};

/// The change of velocity, times area, that the triangles give a node.
struct Impulse {
  Vec2 slope_and_advection;
  Vec2 viscous;
};

/// What a node shows the triangles once its velocity has stepped.
struct Drive {
  Vec2 discharge;
  Vec2 rest;
};

/// The automatic tau0 is this many times the rate of a quadratic friction, plus that of a linear one, plus a part for
/// advection. Where those act, P then strays little from U; where they do not, neither waves nor balanced flows are
/// damped.
constexpr double tau0_per_rate = 10;

/// Evaporation takes at most this part of a node's water in a step, and leaves the rest to the boundary.
constexpr double greatest_loss = 0.5;

/// The idle mass is summed from single precision, so a node with no more than this part of its mass left has none.
constexpr double least_active_part = 1e-6;

/// What lies at some nodes: no wall, walls with slip, or walls in a case that has some without.
enum class Walls : std::uint8_t { none, slip, may_hold };

/// Reads a set that has a bit for each triangle.
inline bool has_bit(const std::vector<std::uint8_t> &set, Index t) { return (set[t / batch] >> t % batch & 1U) != 0; }

struct FluxTables {
  explicit FluxTables(const Forcing &forcing) : forcing(forcing) {}

  /// The solver's, in the order of these tables.
  const Forcing &forcing;
  Equations equations;
  double datum = 0;
  double smagorinsky = 0;
  double artificial_viscosity = 0;
  /// 1 / (the domain's length).
  double per_extent = 0;
  bool automatic_tau0 = false;
  /// The part of the gravity wave's speed that limits the step.
  double wave_factor = 1;

  Triangles triangles;
  /// By triangle: P, and the part of tau0 that is fixed.
  Column flux_x, flux_y, tau0;
  /// The automatic tau0 with its parts that follow the flow.
  Column present_tau0;
  /// The cell's size if there is advection or friction, and its coefficient if the automatic tau0 follows a quadratic
  /// friction.
  Column size, roughness;
  Column viscosity;
  /// Each is empty if the case has no such thing: Smagorinsky's coefficient times the cell's area; 1 where there is
  /// advection and 0 elsewhere; the square of the limit on the slope; and the sphere's curvature, for the viscosity.
  Column mixing_area, advects, squared_slope_limit, curvature;
  /// As Problem::local_dry_depth() gives it; and f, if the case has rotation.
  Column dry_depth, coriolis;
  /// With rotation: what P would gain by the end of the step, if it went on changing as it has.
  Column lead_x, lead_y;
  /// The part of the advection that rides on the triangle's volumes, and a bit for each where that is above 0.
  Column riding;
  std::vector<std::uint8_t> rides;
  /// With advection: 1 at a boundary that gives a level, and otherwise 0. It is empty if there is none.
  Column at_level;
  /// A bit for each wet triangle in which a bed stands above a level.
  std::vector<std::uint8_t> stepped;
  /// Bit l is set if triangle 8 b + l has a dry node.
  std::vector<std::uint8_t> idle;
  bool is_idle(Index t) const { return has_bit(idle, t); }

  /// The mass is 0 at ghosts and padding. The bed counts from the datum.
  Column mass, bed, depth;
  /// The least dry depth of the node's triangles.
  Column film;
  /// The mass that idle triangles hold. Its terms are rounded to single precision, which makes their sums exact.
  Column idle_mass;
  /// The velocity at the last half step.
  Column u, v;
  /// The drag on the new velocity in the last step, times that step.
  Column new_drag;
  /// By how much the volume that leaves at an open boundary grows with the node's rise in the step.
  Column damping;
  /// xi_t in the last step, and carried on to its end.
  Column rise, rise_ahead;
  /// The projection that a wall applies to the velocity.
  Column wall_xx, wall_xy, wall_yy;
  /// By batch of nodes.
  std::vector<Walls> walls;
  /// The node's rate is stiffness * (sqrt(g (D + depth_below)) + |u|) + viscous_rate.
  Column stiffness, depth_below, viscous_rate;
  /// With local steps: the volume that a longer step has delivered early, and the depth last shown.
  Column early, shown;
  Array<Surface> surface;
  Array<Impulse> impulse;
  Array<Drive> drive;
  NodalBalance balance;
};

struct Timing {
  /// The velocity's step, from the middle of the last step to the middle of this one.
  double kick;
  double step;
};

struct PushKernels {
  void (*push_nodes)(FluxTables &, Range triangles, Timing);
};

struct VelocityKernels {
  void (*step_velocities)(FluxTables &, Range nodes, Timing);
};

struct ContinuityKernels {
  void (*step_fluxes)(FluxTables &, Range triangles, Timing);
  /// Returns the volume.
  double (*add_rain)(FluxTables &, Range nodes, Timing);
  /// Returns the least depth.
  double (*step_levels)(FluxTables &, Range nodes, Timing);
  /// Returns the greatest, and stores each if `rates` is not empty.
  double (*find_rates)(const FluxTables &, Range nodes, Column &rates);
};

} // namespace shoal::gwce
