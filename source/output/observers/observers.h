/// What several observers share: readings at gauges, and the writers of whole files.
#pragma once

#include <shoal/output/settings.h>

namespace shoal {

/// Finds the gauges on a grid, and reads them. Both are collective.
class Probes {
public:
  /// The places of a gauge's readings.
  enum Quantity : std::size_t { elevation, depth, u, v, first_tracer };

  Probes() = default;
  /// A gauge that is off the mesh is an InputError.
  Probes(const Grid &grid, const std::vector<Gauge> &gauges);
  /// For each gauge: elevation, depth, u, v and the tracers. On an edge or a node it is the mean of the cells there.
  std::vector<double> read(View &view) const;
  /// One gauge's part of what read() has given.
  std::span<const double> of_gauge(const std::vector<double> &readings, std::size_t gauge) const {
    const std::size_t width = readings.size() / probes.size();
    return std::span(readings).subspan(gauge * width, width);
  }
  /// For each gauge: the wind's components and the pressure, interpolated from the corners of its cells.
  std::vector<double> read_weather(View &view) const;

private:
  struct Probe {
    Vec2 point;
    std::vector<Index> cells;
  };
  std::vector<Probe> probes;
  std::vector<double> counts;
};

/// The wind's components and the pressure that the water feels at these points.
std::array<std::vector<double>, 3> weather_at(const View &view, const std::vector<Vec2> &points,
                                              std::span<const Water> water);

/// A cross-section that crosses no cell is an InputError. Collective.
void require_cross_sections(const Grid &grid, const OutputSettings &settings);

/// One dataset for ParaView: `stem`.vtu, or on several ranks `stem`.pvtu and its pieces. Returns the file's name.
/// `levels` stand in for those of the means.
std::string write_vtu(const Path &stem, const Grid &grid, const Equations &equations, std::span<const Water> means,
                      std::span<const Water> nodes, const std::vector<CellField> &fields,
                      std::span<const double> levels = {});
/// final.csv.
void write_cell_table(const Path &path, View &view);
/// The recovered flux along the boundary, if the solver has one.
void write_boundary_flux(const Path &path, View &view);

} // namespace shoal
