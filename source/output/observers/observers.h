/// What several observers share: readings at gauges, and the writers of whole files.
#pragma once

#include <shoal/output/settings.h>

namespace shoal {

/// Finds the gauges on a grid, and reads them. Both are collective.
class Probes {
public:
  /// The places of a gauge's readings.
  enum Quantity : std::size_t { elevation, depth, u, v, first_tracer };

  /// Returns the first of those in the catalogue.
  static const Quantities &of_water();

  Probes() = default;
  /// A gauge that is off the mesh is an InputError.
  Probes(const Grid &grid, const std::vector<Gauge> &gauges);
  /// Returns, for each gauge, the quantities of the water, the tracers and then the `variables`. On an edge or a node,
  /// a reading is the mean of the cells there.
  std::vector<double> read(View &view, const Quantities &variables = {}) const;
  /// One gauge's part of what read() has given.
  std::span<const double> of_gauge(const std::vector<double> &readings, std::size_t gauge) const {
    const std::size_t width = readings.size() / probes.size();
    return std::span(readings).subspan(gauge * width, width);
  }
  /// Returns these quantities for each gauge, interpolated from the corners of its cells.
  std::vector<double> read_weather(View &view, const Quantities &quantities) const;

private:
  struct Probe {
    Vec2 point;
    std::vector<Index> cells;
  };
  std::vector<Probe> probes;
  std::vector<double> counts;
};

/// Writes one dataset for ParaView: `stem`.vtu, or on several ranks `stem`.pvtu and its pieces. The water in the cells
/// and at the nodes may be null. Returns the file's name.
std::string write_vtu(const Path &stem, const Grid &grid, Samples *cells, Samples *nodes,
                      const std::vector<CellField> &fields);

/// Writes a row for each cell, with its water, these fields and these variables.
void write_cell_table(const Path &path, View &view, const std::vector<CellField> &fields, const Quantities &variables);
/// The recovered flux along the boundary, if the solver has one.
void write_boundary_flux(const Path &path, View &view);

} // namespace shoal
