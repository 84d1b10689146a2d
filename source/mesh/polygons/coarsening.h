#pragma once

#include "mesh/polygons/frame.h"

#include <functional>

namespace shoal {

using SizeFunction = std::function<double(Vec2)>;

/// The least that an outline keeps. Lengths are parts of the cell size.
struct Detail {
  /// A shorter edge loses an end, if that moves the outline by less than `shift`.
  double edge, shift;
  /// A narrower passage of water is closed. Thin land stays, since it holds water back and makes no small cells.
  double passage;
  /// If set, the vertices at which it is true are the last to go.
  std::function<bool(Vec2)> is_preferred = {};
};

struct Coarsened {
  std::vector<Frame::Polygon> polygons;
  /// A point in each place where water was made land.
  std::vector<Vec2> closures;
};

/// Returns the polygons without the detail that would make slivers: short edges, specks, narrow passages, and the tips
/// of corners under 29 degrees. All else stays exactly as it is. Their rings must not touch.
Coarsened coarsened(const std::vector<Frame::Polygon> &polygons, const SizeFunction &size, const Detail &detail);

} // namespace shoal
