/// The one form in which gridded data come in, for fields and for weather.
#pragma once

#include "input/coordinates/georeference.h"
#include "input/field/timeline.h"
#include "input/text/conversion.h"

namespace shoal {

/// A rectangle of a lattice's values.
struct Window {
  std::size_t column, row, width, height;

  static Window whole(const Lattice &lattice) { return {0, 0, lattice.width, lattice.height}; }
};

/// One quantity on a lattice, as its file states it. Values are read when they are asked for.
struct GriddedData {
  StatedValues stated;
  /// It has no periods if the data are steady.
  RecordTimes times = {};
  /// Of a record. Records on the same points share one. Empty for a station, whose `series` holds everywhere.
  std::function<Lattice::Pointer(std::size_t record)> lattice = {};
  /// With x running fastest, and NaN for what is missing.
  std::function<std::vector<double>(std::size_t record, const Window &)> read = {};
  std::vector<double> series = {};

  /// The lattice differs between records; and it moves on smoothly between them, carrying their values along.
  bool moves = false, glides = false;
  /// Its values name classes, as those of a raster with a colour table do.
  bool has_classes = false;
  /// It is the air's pressure on the terrain.
  bool is_at_ground = false;
  /// For a vector's component: whether it lies along the lattice or to the east and north, if the file says.
  std::optional<bool> is_along_grid = {};
  /// If the file gives it: the rows' direction at one of a record's points, from the east.
  std::function<Vec2(std::size_t record, std::size_t point)> stated_axis = {};

  const Location &where() const { return stated.unit.where; }
  /// Applies the case's notes, and gives the conversion of the values.
  Conversion settle(const FieldContext &context);
};

/// Links a dataset's lattices to the mesh, and turns its vectors.
class GridPlacement {
public:
  GridPlacement(const GriddedData &data, const FieldContext &context);

  const Georeference &georeference(const Lattice &lattice) const;
  /// False if the components of the data are those along the mesh's axes.
  bool turns_vectors() const { return turns; }
  /// The direction of the first component at a point of the mesh, as a unit vector in the mesh's axes.
  Vec2 first_axis(std::size_t record, const Lattice &lattice, const Stencil &stencil, Vec2 point) const;

private:
  FieldContext context;
  Location file;
  std::optional<bool> is_along_grid;
  std::function<Vec2(std::size_t, std::size_t)> stated_axis;
  /// Only if the components count from the east.
  std::optional<Georeference> globe;
  bool turns = false;
  mutable std::map<Crs::Pointer, Georeference> by_system;
};

/// What a reader of gridded files is told.
struct GridRequest {
  Path path;
  Location cited;
  FieldContext context;
  /// False if the case gives the records their times itself. They are then only counted.
  bool needs_times = true;
  /// For netCDF: the group to look in, and the variables of x and y if the case names them.
  std::string group = {};
  std::vector<std::string> coordinates = {};

  /// The run's time at a date, which needs 'Start date'.
  double time_of(double date) const;
};

/// A file of several quantities in time: netCDF, GRIB, or Oceanweather's text.
class GridFile {
public:
  enum class Format { netcdf, grib, oceanweather };
  enum class Known { x_wind, y_wind, air_pressure, terrain, air_temperature };

  /// By what the file holds.
  static std::optional<Format> format_of(const Path &path);
  static std::shared_ptr<const GridFile> open(Format format, const GridRequest &request);

  virtual ~GridFile() = default;
  /// The quantity of that name, or the only one. Nothing if only GDAL knows how it lies.
  virtual std::optional<GriddedData> named(const std::string &name) const = 0;
  /// By the names that are usual in the format.
  virtual std::optional<GriddedData> known(Known quantity) const = 0;
  /// For messages.
  virtual std::vector<std::string> names() const = 0;
  /// True if some quantity is in a unit of pressure.
  virtual bool has_any_pressure() const = 0;
};

std::shared_ptr<const GridFile> netcdf_grids(const GridRequest &request);
std::shared_ptr<const GridFile> grib_grids(const GridRequest &request);
std::shared_ptr<const GridFile> oceanweather_grids(const GridRequest &request);
bool starts_as_oceanweather(const Path &path);
bool starts_as_geoclaw(const Path &path);
/// ESRI's ASCII grid, or GeoClaw's topography or moving bed.
GriddedData ascii_raster(const GridRequest &request);
/// The same as a field.
Field::Source ascii_source(const GridRequest &request);
/// `part` is what the brackets after the path hold.
GriddedData gdal_raster(const GridRequest &request, const std::string &part);
/// True if one of GDAL's drivers for rasters claims the file or folder.
bool gdal_recognises(const Path &path);

/// Reduces a pressure on the terrain to sea level, by the file's own heights. Without them it must be level.
void reduce_to_sea_level(GriddedData &pressure, const GridFile &file, const FieldContext &context);

/// A window of a timeline's piece, in the file's unit (per second, for totals).
std::vector<double> read_piece(const GriddedData &data, const Timeline::Piece &piece, const Window &window);

/// A field was read beyond the end of its raster.
struct OffRaster : InputError {
  using InputError::InputError;
};

/// The data as a field.
Field::Source gridded_source(GriddedData data, const FieldContext &context);

/// A copy of the context for a field to keep. The case's files and names are left out, since they keep the field.
FieldContext detached(FieldContext context);

} // namespace shoal
