#pragma once

#include <shoal/mesh/mesh.h>
#include <shoal/output/observer.h>
#include <shoal/physics/tides.h>

namespace shoal {

struct Gauge {
  std::string name;
  Vec2 point;
  Location where;
};
struct CrossSection {
  std::string name;
  Vec2 from, to;
};
/// Measured values of one column of gauges.csv, as (time, value).
struct Observation {
  std::string column;
  std::vector<Vec2> values;
};

/// The `Output` section of a case.
struct OutputSettings {
  OutputSettings(const Section &section, const std::vector<std::string> &tracers, bool has_storm_or_grids = false);

  Section section;
  Path directory;
  Schedule snapshots;
  Schedule gauge_times;
  std::vector<Gauge> gauges;
  std::vector<CrossSection> cross_sections;
  std::vector<Observation> observations;
  bool cell_table, vtu, netcdf, adcirc, report, maxima;
  double arrival_rise;
  /// Gauges and snapshots have the wind and the pressure.
  bool weather;
  bool adcirc_maxima;
  /// The gauge of each station of fort.61, or no_index.
  std::vector<Index> adcirc_stations;

  std::vector<Constituent> harmonics;
  double harmonics_start, harmonics_end;

  /// GeoTIFFs and surveyed flood marks.
  std::shared_ptr<const struct FloodMapSettings> flood_maps;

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
