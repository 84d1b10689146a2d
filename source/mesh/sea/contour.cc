#include "mesh/sea/contour.h"
#include <shoal/base/key_map.h>

namespace shoal {

Contours::Contours(std::function<double(Vec2)> function, const Extent &box, double step, long stride)
    : function(std::move(function)), origin(box.lower), step(step),
      stride(stride), last{std::lround(box.size().x / step) + 1, std::lround(box.size().y / step) + 1} {
  for (long row = std::min(stride, last[1]) / 2; row < last[1]; row += stride) {
    bool was_negative = false;
    for (long column = stride; column < last[0] + stride; column += stride) {
      const Node here{std::min(column, last[0]), row};
      const Node before{column - stride, row};
      const bool is_negative = value(here) < 0;
      if (is_negative != was_negative)
        starts.push_back(is_negative ? std::array{here, before} : std::array{before, here});
      was_negative = is_negative;
    }
  }
}

double Contours::value(Node node) const {
  const bool is_on_rim = node[0] == 0 || node[1] == 0 || node[0] == last[0] || node[1] == last[1];
  return is_on_rim ? infinity : function(point(node));
}

std::array<Contours::Node, 2> Contours::crossed_side(Node negative, Node positive) const {
  while (std::abs(negative[0] - positive[0]) > 1) {
    const Node middle{(negative[0] + positive[0]) / 2, negative[1]};
    (value(middle) < 0 ? negative : positive) = middle;
  }
  return {negative, positive};
}

std::vector<Frame::Line> Contours::rings() const {
  // A line keeps this part of a side away from the lattice's points, so that no two lines touch.
  constexpr double clearance = 0.05;
  std::vector<Frame::Line> all;
  KeyMap followed;
  const auto key = [&](Node left, Node right) {
    return scramble(scramble(static_cast<Key>(left[0] + right[0])) + static_cast<Key>(left[1] + right[1]));
  };
  for (const auto &[negative, positive] : starts) {
    auto [left, right] = crossed_side(negative, positive);
    double low = value(left);
    double high = value(right);
    Frame::Line ring;
    while (!followed.contains(key(left, right))) {
      followed.insert(key(left, right), 0);
      const double part = std::isinf(low) || std::isinf(high) ? 0.5 : low / (low - high);
      ring.push_back(point(left) + std::clamp(part, clearance, 1 - clearance) * (point(right) - point(left)));
      // The line enters the square ahead, and turns left, turns right, or goes straight on.
      const auto ahead = [&, across = Node{right[0] - left[0], right[1] - left[1]}](Node node) {
        return Node{node[0] - across[1], node[1] + across[0]};
      };
      const double far_left = value(ahead(left));
      const double far_right = value(ahead(right));
      const bool is_saddle = far_left >= 0 && far_right < 0;
      if (far_right < 0 && (!is_saddle || low * far_right > high * far_left))
        std::tie(left, low) = std::pair(ahead(right), far_right);
      else if (far_left >= 0) std::tie(right, high) = std::pair(ahead(left), far_left);
      else std::tie(left, low, right, high) = std::tuple(ahead(left), far_left, ahead(right), far_right);
    }
    if (ring.empty()) continue;
    ring.push_back(ring[0]);
    all.push_back(std::move(ring));
  }
  return all;
}

} // namespace shoal
