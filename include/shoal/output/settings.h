/// @file
/// The parameters of the output.
#pragma once

#include <shoal/mesh/mesh.h>
#include <shoal/output/observer.h>
#include <shoal/output/quantity.h>

namespace shoal {

/// A point at which the water is recorded.
struct Gauge {
  /// It begins the names of its columns in gauges.csv.
  std::string name;
  /// In the mesh's coordinates.
  Vec2 point;
  /// For messages.
  Location where;
  /// For one that the case puts off the mesh: how far it has been moved, or else lies from the mesh [m].
  double distance = 0;
  /// It lies too far off the mesh to be moved, and its readings are NaN.
  bool is_far_off = false;
};
/// A line through which the discharge is recorded.
struct CrossSection {
  /// As the output calls it.
  std::string name;
  /// Its ends, in the mesh's coordinates.
  Vec2 from, to;
  /// The corners between them, if it is not straight.
  std::vector<Vec2> bends = {};
};
/// The parameters of the section `Output` that several observers share. Each ObserverKind reads its own.
struct OutputSettings {
  /// `tracers` are the names of the case's tracers.
  OutputSettings(const Section &section, std::vector<std::string> tracers, bool has_storm_or_grids, bool writes_fluxes);

  /// For messages, and for the parameters of observers.
  Section section;
  /// @{
  /// As the constructor was given them. The last is 'Projection/Write fluxes'.
  std::vector<std::string> tracers;
  bool has_storm_or_grids, writes_fluxes;
  /// @}
  /// The folder for all results.
  Path directory;
  /// When whole fields are written.
  Schedule snapshots;
  /// When the gauges are read.
  Schedule gauge_times;
  /// @{
  /// As the case lists them.
  std::vector<Gauge> gauges;
  std::vector<CrossSection> cross_sections;
  /// @}
  /// The wind's components and the pressure, if gauges and snapshots are to have them.
  Quantities weather;
  /// The quantities of plugins that 'Variables' names.
  Quantities variables;
  /// The run writes report.html.
  bool report;
  /// The heading of the report; empty for the case's name.
  std::string title;
  /// How far off the mesh a gauge may lie and still be moved on to it [m]; nothing if the mesh is to decide.
  std::optional<double> gauge_reach;

private:
  void read_gauges();
  void read_cross_sections();
  void read_variables();
};

} // namespace shoal
