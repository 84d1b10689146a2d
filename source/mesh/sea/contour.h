#pragma once

#include "mesh/polygons/frame.h"

#include <functional>

namespace shoal {

/// Finds the lines on which a function is 0, by marching squares. It follows each line, so it reads the function finely
/// only along them.
class Contours {
public:
  /// The lattice covers the box with squares of the side `step`. Lines are sought between every `stride`th of its
  /// points, so a ring that is smaller than that may be missed.
  Contours(std::function<double(Vec2)> function, const Extent &box, double step, long stride);

  /// Returns about how long the lines are, before they are followed.
  double length() const { return static_cast<double>(starts.size() * stride) * step; }
  /// Returns them as rings, with the negative values on their left. The lattice's rim counts as positive.
  std::vector<Frame::Line> rings() const;

private:
  using Node = std::array<long, 2>;
  Vec2 point(Node node) const { return origin + step * Vec2{1. * node[0], 1. * node[1]}; }
  double value(Node node) const;
  /// Returns the negative and the positive end of a side that a line crosses, between two points of a row.
  std::array<Node, 2> crossed_side(Node negative, Node positive) const;

  std::function<double(Vec2)> function;
  Vec2 origin;
  double step;
  long stride;
  /// The greatest column and row.
  Node last;
  /// Pairs of a negative and a positive point that are a stride apart.
  std::vector<std::array<Node, 2>> starts;
};

} // namespace shoal
