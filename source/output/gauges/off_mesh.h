/// Gauges that lie off the mesh, as a station on a quay or up a creek does.
#pragma once

#include "mesh/grid/locator.h"
#include <shoal/output/settings.h>

namespace shoal {

/// Returns this rank's cells in which a gauge is read; none on any rank if it is off the mesh. Collective.
std::vector<Index> cells_of_gauge(const Locator &locator, Vec2 point);

/// A kind of result that knows some gauges to be tide stations, which stand in water even where the bed has land.
class TideStations {
public:
  virtual ~TideStations() = default;
  /// Returns the sum of the known amplitudes at a place in the case's gauges, which is 0 for no station [m].
  virtual double amplitude_at(std::size_t gauge) const = 0;
};

/// Moves each gauge that is within 'Gauge reach' of the mesh to the nearest water, and marks those beyond it as far
/// off. One with a tide of some amplitude also moves off land, and off shoals that this would lay dry. `make_grid`
/// gives the starting grid, and is called only if a gauge may have to move. Collective.
void move_gauges_to_water(OutputSettings &output, const std::vector<double> &amplitudes, const Mesh &mesh,
                          const Problem &problem, const std::function<Grid()> &make_grid);

/// Fails for a gauge that is far off, unless the case only compares it with measurements, and has another on the mesh.
/// `needed` are the names of those that something else reads.
void check_far_gauges(const OutputSettings &output, const std::vector<std::string> &needed);

} // namespace shoal
