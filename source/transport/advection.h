/// Moves tracers with the water.
#pragma once

#include <optional>
#include <shoal/explicit/cell_geometry.h>

namespace shoal {

class PassingWater;

/// Carries tracers with the volumes that crossed the faces in one interval: second order, and within the bounds of the
/// neighbours. Each cell takes as many steps as it needs, in powers of two. One that is nearly dry mixes what comes in
/// with what it holds, which needs no limit on the step. Calls that are not const are collective.
class Advection {
public:
  /// The grid must outlive it.
  explicit Advection(const Grid &grid);

  /// The water's movement in one interval, as volumes [m^3].
  struct Flow {
    /// By cell, ghosts included. `added` is the water that came or went other than through the faces and `passing`.
    const std::vector<double> &before, &after, &added;
    /// By face, along its normal.
    const std::vector<double> &face_volumes;
    /// A cell with less water [m] is nearly dry.
    double dry_depth;
    /// What inflows and culverts move; null if there are none.
    PassingWater *passing = nullptr;
  };
  /// Chooses each cell's steps. The flow must stand until the last carry().
  void plan(const Flow &given);

  /// What comes in of one tracer in the interval.
  struct Inputs {
    /// By face: the concentration that comes in through a boundary.
    std::vector<double> inflow;
    /// By cell, or empty: the concentration of added water, and the mass from point sources.
    std::vector<double> rain, load;
    /// By cell, if there is passing water: the mass that inflows bring.
    std::vector<double> poured = {};
  };
  /// This rank's net mass through the boundary, and from rain and sources.
  struct Gains {
    /// Positive for a gain.
    double inflow = 0, sources = 0;
  };
  /// Takes one tracer's concentrations, by cell with the ghosts, through the planned interval.
  Gains carry(std::vector<double> &values, const Inputs &inputs);

  /// Spreads them in the water that there is at the end of the planned interval. `spread` is the diffusivity times the
  /// interval [m^2], by cell, ghosts included.
  void diffuse(std::vector<double> &values, const std::vector<double> &spread);

  /// After plan(): for each owned cell, the mean of the discharge times the interval [m^2].
  std::vector<Vec2> drift;

private:
  struct Side {
    Index neighbour;
    Vec2 weight, offset;
    double outflow = 0;
  };
  struct Link {
    Index from, to, face;
    double volume;
    Vec2 offset;
  };
  /// What leaves a cell in its step has the concentration centre + slope . offset.
  struct Profile {
    double centre;
    Vec2 slope;
  };
  struct Level {
    std::vector<Index> cells;
    std::vector<Link> links;
  };

  double volume_at(Index cell, double fraction) const {
    return flow->before[cell] + fraction * (flow->after[cell] - flow->before[cell]);
  }
  /// What leaves a cell other than through its faces, in the interval.
  double lost(Index cell) const;
  std::vector<double> choose_levels();
  Profile profile(Index cell, const std::vector<double> &values, double fraction, double step) const;
  double concentration(const Link &link, const Inputs &inputs) const {
    return link.from == no_index ? inputs.inflow[link.face]
                                 : profiles[link.from].centre + dot(profiles[link.from].slope, link.offset);
  }
  void mix(const std::vector<double> &values, const Inputs &inputs, double fraction, Gains &gains);

  /// The concentration of water that is taken from the cell in this substep.
  double taken_value(Index cell, const std::vector<double> &values) const {
    return is_mixer[cell] ? profiles[cell].centre : values[cell];
  }
  void find_arrivals(const std::vector<double> &values, const Inputs &inputs);
  void pass(const std::vector<double> &values, const Inputs &inputs, double step, Gains &gains);

  const Grid &grid;
  std::optional<Flow> flow;
  /// By entry of cell_nodes.
  std::vector<Side> sides;
  /// Metres for each unit of the mesh's coordinates, in which links have their offsets and profiles their slopes.
  std::vector<Vec2> scales;
  /// Level l takes 2^l steps.
  std::vector<Level> levels;
  /// The nearly dry cells, which step with the last level, and what flows into each.
  std::vector<Index> mixers;
  std::vector<std::vector<Link>> mixer_inflows;
  std::vector<bool> is_mixer;
  bool has_mixers = false;
  double largest_volume = 0;
  std::vector<Profile> profiles;
  /// The mass that each cell has gained in its step, above that of as much water of its own.
  std::vector<double> excess;
};

} // namespace shoal
