#pragma once

#include "mesh/polygons/coarsening.h"

namespace shoal {

/// The length of the edges in a sea, as its shore and its relief ask. Places and lengths are in the plane of a Frame.
class SeaSizes {
public:
  /// In metres on the ground.
  struct Limits {
    double smallest, largest;
    /// Of the waves that the cells are to carry [s].
    double period;
  };
  /// `depth` is that of still water. `is_open` tells the points of the polygons that are no coast.
  SeaSizes(const Frame &frame, const std::vector<Frame::Polygon> &sea, const std::function<bool(Vec2)> &is_open,
           const std::function<double(Vec2)> &depth, Limits limits);

  double operator()(Vec2 point) const;
  /// About how many triangles it gives.
  double n_cells() const { return count; }

private:
  /// A place that asks for a size. The size may grow with the distance from it.
  struct Seed {
    Vec2 point;
    double size;
  };
  void follow_relief(const std::vector<bool> &is_wet, const std::function<double(Vec2)> &depth);
  void follow_shore(const std::vector<Frame::Polygon> &sea, const std::function<bool(Vec2)> &is_open);
  void add(Seed seed);
  Vec2 point_of(long node) const { return spacing * Vec2{1. * (node % width), std::floor(1. * node / width)}; }
  /// Returns the node at the lower left of a point.
  long square_of(Vec2 point) const;

  Frame frame;
  Limits limits;
  /// A lattice, whose nodes are numbered row by row.
  double spacing;
  long width, height;
  std::vector<double> sizes;
  /// By square, for the sizes that vary within one.
  std::vector<std::vector<Seed>> seeds;
  double count = 0;
};

} // namespace shoal
