#pragma once

#include "input/field/voids.h"
#include "input/grids/gridded_data.h"

#include <unordered_map>

namespace shoal {

/// A raster's values, read a square at a time when they are first needed, so that only the part under the mesh is.
class RasterTiles {
public:
  /// Gives a window's values, with x running fastest and NaN for no data.
  using Reader = std::function<std::vector<double>(const Window &)>;

  RasterTiles(std::size_t width, std::size_t height, Reader reader, VoidFinder find_voids)
      : width(width), height(height), reader(std::move(reader)), find_voids(std::move(find_voids)) {}

  struct Pixel {
    double value;
    /// It marks missing data, although the file does not say so.
    bool is_void;
  };
  /// Pixels are numbered row by row.
  Pixel at(std::size_t pixel);

  /// Each pixel that has been asked for, of those still in memory.
  std::vector<std::size_t> used() const;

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

} // namespace shoal
