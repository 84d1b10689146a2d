#include "input/grids/raster_tiles.h"

namespace shoal {
namespace {

constexpr std::size_t tile_size = 128;
/// 256 MB of them. Cells are sorted in space, so few are read twice.
constexpr std::size_t most_tiles = 2048;

} // namespace

RasterTiles::Pixel RasterTiles::at(std::size_t pixel) {
  const std::size_t column = pixel % width;
  const std::size_t row = pixel / width;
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

std::vector<std::size_t> RasterTiles::used() const {
  std::vector<std::size_t> pixels;
  for (const auto &[key, tile] : tiles)
    for (std::size_t index = 0; index < tile.values.size(); ++index)
      if (tile.is_used[index]) pixels.push_back(key + index / tile.window.width * width + index % tile.window.width);
  return pixels;
}

} // namespace shoal
