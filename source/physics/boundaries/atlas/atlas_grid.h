#pragma once

#include "input/netcdf/atlas_file.h"

namespace shoal {

/// One constituent of an atlas, carried on over the atlas's land. It reads and keeps only the tiles of its lattice that
/// lie near the places for which it is asked.
class AtlasGrid {
public:
  /// The tide is carried over land as far as `given_reach` [m], which by default suits the lattice.
  AtlasGrid(std::shared_ptr<const AtlasFile> own, std::size_t constituent, std::optional<double> given_reach);

  /// Returns the reach that suits a lattice whose points are so far apart [m].
  static double default_reach(double metres_apart);

  /// True if this longitude and latitude lie on the lattice, or within a spacing of it.
  bool covers(Vec2 place) const;
  /// Returns A (cos G, sin G) at each place, bilinear between the four points round it. A point on land has the value
  /// of the nearest one at sea. The result is NaN off the lattice, and where none of the four is within reach of the
  /// sea.
  std::vector<Vec2> at(const std::vector<Vec2> &places) const;

  std::shared_ptr<const AtlasFile> file;
  /// In metres.
  double reach;

private:
  /// A column and a row. On a lattice that goes round the globe, a column may lie beyond the seam.
  using Point = std::array<long, 2>;
  /// The points from `first` to `last`.
  struct Block {
    Point first, last;
  };

  /// The column and row of a place, with their fractions.
  Vec2 position(Vec2 place) const;
  /// The metres between two columns and between two rows, on a row.
  Vec2 spacing_at(long row) const;
  /// The points of the lattice that may be within reach of this one.
  Block around(Point point) const;
  long wrapped(long column) const;
  void load_tiles(const std::vector<Point> &points) const;
  Vec2 stored(Point point) const;
  Vec2 nearest_at_sea(Point point) const;

  std::size_t constituent;
  /// The numbers of columns and rows, without any columns that repeat the first.
  long width, height;
  /// In degrees.
  Vec2 spacing;
  bool goes_round = false;
  mutable std::map<Point, std::vector<Vec2>> tiles;
};

} // namespace shoal
