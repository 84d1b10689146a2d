#pragma once

#include <shoal/base/types.h>

#include <memory>
#include <optional>
#include <vector>

namespace shoal {

/// Finds the straight pieces of some lines by place. Unlike a BoxIndex it holds the pieces themselves, and so can find
/// the nearest.
class LineIndex {
public:
  /// The lines are moved by `shift`, which settles the paths that would only touch them.
  LineIndex(const std::vector<std::vector<Vec2>> &lines, Vec2 shift);

  /// The shortest piece that the path crosses, from its start to its end.
  std::optional<Vec2> crossing(Vec2 from, Vec2 to) const;
  /// The numbers of the lines that the path crosses, each once.
  std::vector<std::size_t> crossed_lines(Vec2 from, Vec2 to) const;
  /// The numbers of the lines that come within about this distance of the point, each once.
  std::vector<std::size_t> lines_near(Vec2 point, double distance) const;
  /// Of the lines as they were given.
  Vec2 nearest_point(Vec2 point) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree;
  Vec2 shift;
};

} // namespace shoal
