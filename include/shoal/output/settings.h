/// @file
/// The parameters of the output.
#pragma once

#include <shoal/mesh/mesh.h>
#include <shoal/output/observer.h>
#include <shoal/physics/tides.h>

namespace shoal {

/// A point at which the water is recorded.
struct Gauge {
  /// It begins the names of its columns in gauges.csv.
  std::string name;
  /// In the mesh's coordinates.
  Vec2 point;
  /// For messages.
  Location where;
};
/// A straight line through which the discharge is recorded.
struct CrossSection {
  /// As the output calls it.
  std::string name;
  /// Its ends, in the mesh's coordinates.
  Vec2 from, to;
};
/// Measured values of one column of gauges.csv, as (time, value).
struct Observation {
  /// Such as a gauge's name with "_elevation".
  std::string column;
  /// x is the time [s], and y the value.
  std::vector<Vec2> values;
};

/// The `Output` section of a case.
struct OutputSettings {
  /// `tracers` are their names, which observations may refer to.
  OutputSettings(const Section &section, const std::vector<std::string> &tracers, bool has_storm_or_grids = false);

  /// For messages, and for subsections.
  Section section;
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
  std::vector<Observation> observations;
  /// @}
  /// Which results are wanted: final.csv, ParaView's files, solution.nc, fort.63 and fort.64, report.html, and the maps
  /// of maxima.
  bool cell_table, vtu, netcdf, adcirc, report, maxima;
  /// Water has arrived once it has risen by this [m].
  double arrival_rise;
  /// Gauges and snapshots have the wind and the pressure.
  bool weather;
  /// Writes flows.csv.
  bool flows;
  /// Writes maxele.63 and maxvel.63.
  bool adcirc_maxima;
  /// The gauge of each station of fort.61, or no_index.
  std::vector<Index> adcirc_stations;

  /// The constituents to fit; empty for no analysis.
  std::vector<Constituent> harmonics;
  /// Of the record that they are fitted to [s].
  double harmonics_start, harmonics_end;

  /// GeoTIFFs and surveyed flood marks.
  std::shared_ptr<const struct FloodMapSettings> flood_maps;
  /// The heading of the report; empty for the case's name.
  std::string title;

private:
  void read_gauges();
  void read_adcirc_stations();
  void read_observations(const std::vector<std::string> &tracers);
  void read_harmonics(const Section &own);
};

/// The columns that each gauge has in gauges.csv, after its name and an underscore.
std::vector<std::string> gauge_quantities(const std::vector<std::string> &tracers);

/// The names and units of the weather's columns, which follow those of all gauges.
constexpr std::array<std::array<const char *, 2>, 3> weather_quantities{
    {{"wind_u", "m/s"}, {"wind_v", "m/s"}, {"pressure", "Pa"}}};

} // namespace shoal
