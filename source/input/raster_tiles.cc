#include <shoal/base/log.h>
#include <shoal/input/raster_tiles.h>

#include <algorithm>

namespace shoal {
namespace {

constexpr std::size_t tile_size = 128;
/// 256 MB of them. Cells are sorted in space, so few are read twice.
constexpr std::size_t most_tiles = 2048;

} // namespace

RasterTiles::Pixel RasterTiles::at(std::size_t column, std::size_t row) {
  const std::size_t left = column - column % tile_size;
  const std::size_t top = row - row % tile_size;
  if (latest == nullptr || latest->window.column != left || latest->window.row != top) {
    const std::size_t key = top * width + left;
    if (!tiles.contains(key)) {
      const Window window{left, top, std::min(tile_size, width - left), std::min(tile_size, height - top)};
      const std::vector<double> values = reader(window);
      if (tiles.size() == most_tiles) tiles.clear();
      tiles[key] = {window, values, find_voids(values), std::vector<bool>(values.size())};
    }
    latest = &tiles.at(key);
  }
  const std::size_t index = (row - top) * latest->window.width + column - left;
  latest->is_used[index] = true;
  const double value = latest->values[index];
  return {value, std::find(latest->voids.begin(), latest->voids.end(), value) != latest->voids.end()};
}

std::vector<std::array<std::size_t, 2>> RasterTiles::used() const {
  std::vector<std::array<std::size_t, 2>> pixels;
  for (const auto &[key, tile] : tiles)
    for (std::size_t index = 0; index < tile.values.size(); ++index)
      if (tile.is_used[index])
        pixels.push_back({tile.window.column + index % tile.window.width, tile.window.row + index / tile.window.width});
  return pixels;
}

void attach_tiles(Raster &raster, RasterTiles::Reader reader, const FieldContext &context) {
  raster.is_angle = context.is_angle;
  raster.tiles = std::make_shared<RasterTiles>(raster.xs.size(), raster.ys.size(), std::move(reader),
                                               VoidFinder(context, raster.factor, raster.where));
}

void warn_of_degrees(const Location &file, const FieldContext &context) {
  if (!context.is_geographic)
    log::warn(file.prefix() + "its coordinates are degrees, but the mesh is taken to be in metres. If it is in degrees "
                              "too, set 'Mesh/Coordinates = geographic'.");
}

} // namespace shoal
