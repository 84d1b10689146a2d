#pragma once

#include "physics/scales.h"
#include <shoal/physics/boundary_points.h>

namespace shoal {

/// The waves that inflow and rain will bring, as far as the water that is there may give no warning of them. They keep
/// steps on dry ground short. Calls are collective.
class IncomingWaves {
public:
  IncomingWaves(const Grid &grid, const Problem &problem);

  /// Their speed in each cell within these times, ghosts included [m/s]. No data of other times are read.
  std::vector<double> speeds(Interval times);
  /// How those times are searched for peaks.
  Lookout lookout(Interval times) const { return {times, spacing}; }

private:
  /// An inflow, with the owned cells that it pours into, and the side of a square of their area.
  struct Inlet {
    const Field &discharge;
    std::vector<Index> cells;
    double width;
  };

  std::vector<double> boundary_times(Interval times) const;
  void add_boundaries(Interval times, std::vector<double> &speeds);
  void add_rain(Interval times, std::vector<double> &speeds);
  void add_sources(Interval times, std::vector<double> &speeds);

  const Grid &grid;
  const Problem &problem;
  std::optional<BoundaryPoints> boundary;
  /// The volumes of the plugins' source terms at the owned cells, if there are any.
  std::optional<Forcing> sources;
  std::vector<Inlet> inlets;
  /// By owned cell, if it rains: the speed that a rain of 1 m/s brings.
  std::vector<double> rain_speeds;
  /// The greatest of a rain that does not change.
  double steady_rain = 0;
  /// About the shortest step that a flood would take [s].
  double spacing = infinity;
};

/// The same over the whole run.
std::vector<double> incoming_speeds(const Grid &grid, const Problem &problem);

} // namespace shoal
