#pragma once

#include <shoal/input/field.h>
#include <shoal/physics/weather/lattice.h>

namespace shoal {

/// Weather on a lattice at one time, in SI units. NaN marks what is missing.
struct WeatherRecord {
  SharedLattice lattice;
  /// The pressure is empty if the files have none.
  std::vector<double> u, v, pressure;
};

/// The records of one grid.
struct GridSeries {
  /// From the start of the run; or if that is not asked for, only as many as there are records.
  std::vector<double> times;
  std::function<WeatherRecord(std::size_t)> read;
  bool has_pressure = true;
  /// Its wind is a stress [Pa].
  bool gives_stress = false;
  /// Its lattice moves on between the records, and carries their values along.
  bool glides = false;
  /// The wind's speed is interpolated by itself, and its components give only the direction.
  bool blends_speed = false;
};

/// What a case says of one grid's files.
struct GridFiles {
  /// The second and the third may be the first.
  Path wind, north_wind, pressure;
  /// For netCDF, if the case names them: the wind's two components and the pressure, and x and y.
  std::vector<std::string> variables, coordinates;
  /// False if the case gives the times itself.
  bool needs_times;
  FieldContext context;
  Location cited;

  /// The run's time at a date, which needs 'Start date'.
  double time_of(double date) const;
};

enum class GridFormat { oceanweather, netcdf, grib };
/// By what the file holds. One of another format is an InputError.
GridFormat grid_format(const Path &path, const Location &cited);

GridSeries oceanweather_series(const GridFiles &files);
/// The date of the first record of such a file; nothing if the text does not start as one.
std::optional<double> oceanweather_start(const Path &path);
/// Oceanweather's netCDF form holds several grids. The last lies on top.
std::vector<GridSeries> netcdf_series(const GridFiles &files);
GridSeries grib_series(const GridFiles &files);

} // namespace shoal
