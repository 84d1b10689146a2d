#pragma once

#include <shoal/input/crs.h>
#include <shoal/input/raster.h>
#include <shoal/input/voids.h>

#include <unordered_map>

namespace shoal {

/// A raster's values, read a square at a time when they are first needed, so that only the part under the mesh is.
class RasterTiles {
public:
  struct Window {
    std::size_t column, row, width, height;
  };
  /// Gives a window's values, with x running fastest and NaN for no data.
  using Reader = std::function<std::vector<double>(const Window &)>;

  RasterTiles(std::size_t width, std::size_t height, Reader reader, VoidFinder find_voids)
      : width(width), height(height), reader(std::move(reader)), find_voids(std::move(find_voids)) {}

  struct Pixel {
    double value;
    /// It marks missing data, although the file does not say so.
    bool is_void;
  };
  Pixel at(std::size_t column, std::size_t row);

  /// The column and row of each pixel that has been asked for, of those still in memory.
  std::vector<std::array<std::size_t, 2>> used() const;

private:
  struct Tile {
    Window window;
    std::vector<double> values, voids;
    std::vector<bool> is_used;
  };

  std::size_t width, height;
  Reader reader;
  VoidFinder find_voids;
  std::unordered_map<std::size_t, Tile> tiles;
  Tile *latest = nullptr;
};

/// Two neighbours on an axis that rises or falls, and the weight of the second.
struct Bracket {
  std::array<std::size_t, 2> ends;
  double weight;
};
/// Nothing if x lies more than `margin` spacings beyond the ends.
std::optional<Bracket> bracket(const std::vector<double> &axis, double x, double margin = 0.5001);
/// The same, but an axis that goes round the globe is closed across its seam.
std::optional<Bracket> longitude_bracket(const std::vector<double> &axis, double x, double margin = 0.5001);

/// Gives the raster its values through `reader`. Its axes and its factor must be set.
void attach_tiles(Raster &raster, RasterTiles::Reader reader, const FieldContext &context);

/// Makes a raster whose lattice is in the system `own`, which may be null, take points in the mesh's coordinates.
void place_raster(Raster &raster, const Crs::Pointer &own, const FieldContext &context);
/// For values that state no unit: that of their system's heights, in metres. Warns if it has none, and its coordinates
/// are in feet.
double height_factor(const Crs::Pointer &own, const Location &file, const FieldContext &context);
/// A placed raster as a field.
Field::Source raster_source(Raster raster);

/// For a lattice whose points lie at (xs[k], ys[k]), `width` to a row: a point's column and row, with their fractions.
/// They are NaN if it cannot be found.
std::function<Vec2(Vec2)> curved_lattice(std::vector<double> xs, std::vector<double> ys, std::size_t width, bool wraps);

/// Warns if a file's coordinates are degrees and the mesh's are taken as metres.
void warn_of_degrees(const Location &file, const FieldContext &context);

} // namespace shoal
