#include "mesh/polygons/coarsening.h"
#include "mesh/polygons/shore.h"

#include <queue>

namespace shoal {
namespace {

/// Two points face each other across a passage if the shore between them is this many times their distance. In a
/// corner that is so below 29 degrees.
constexpr double detour = 4;

class Coarsening {
public:
  Coarsening(const std::vector<Frame::Polygon> &polygons, const SizeFunction &size, const Detail &detail)
      : shore(polygons), size(size), detail(detail) {}

  /// Keeps each later edit within about a cell.
  void split_long_edges() {
    // Pieces are a little longer than the least edge, and a long edge is cut in stages, since the size varies along it.
    constexpr double margin = 1.15;
    constexpr double most_pieces = 8;
    for (Index v = 0; v < shore.size(); ++v)
      while (!shore[v].is_removed) {
        const double least = detail.edge * std::max(size_at(v), size_at(shore[v].after));
        const double pieces = norm(shore.after(v) - shore[v].point) / (margin * least);
        if (pieces < 2) break;
        shore.split(v, static_cast<int>(pieces > most_pieces ? 2 : pieces));
      }
  }

  /// Removes the ends of edges below `least`, first those that move the shore least. Returns true if it removed any.
  bool remove_short_edges(double least) {
    using Entry = std::pair<double, Index>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    const auto enter = [&](Index v) {
      if (const double cost = removal_cost(v, least); cost < infinity) queue.emplace(cost, v);
    };
    for (Index v = 0; v < shore.size(); ++v) enter(v);
    bool has_changed = false;
    while (!queue.empty()) {
      const auto [cost, v] = queue.top();
      queue.pop();
      if (cost != removal_cost(v, least) || !shore.remove(v)) continue;
      has_changed = true;
      enter(shore[v].before);
      enter(shore[v].after);
    }
    shore.reindex();
    return has_changed;
  }

  /// On thin land the other shore may be in the way of both ends of a short edge. They then meet out in the water.
  bool collapse_blocked_edges() {
    bool has_changed = false;
    for (Index v = 0; v < shore.size(); ++v) {
      if (shore[v].is_removed || norm(shore.after(v) - shore[v].point) >= detail.shift * size_at(v)) continue;
      const Vec2 middle = 0.5 * (shore[v].point + shore.after(v));
      const Vec2 chord = shore.after(shore[v].after) - shore.before(v);
      for (const double part : {0., 0.125, 0.25, 0.5}) {
        if (chord == Vec2{} ||
            !shore.collapse(v, middle + part * detail.shift * size_at(v) / norm(chord) * turn_left(chord)))
          continue;
        has_changed = true;
        break;
      }
    }
    return has_changed;
  }

  /// Land without width, as along pixels that have just the contour's level, would let its two shores cross by
  /// round-off. So each vertex there steps into the water.
  void thicken_land() {
    constexpr double least_land = 2e-3;
    for (Index v = 0; v < shore.size(); ++v) {
      if (shore[v].is_removed) continue;
      const Vec2 point = shore[v].point;
      const double width = least_land * size_at(v);
      const auto is_near = [&](Index edge) {
        return edge != v && edge != shore[v].before &&
               distance_to_segment(point, shore[edge].point, shore.after(edge)) < width / 2;
      };
      if (std::ranges::none_of(shore.edges_near(box_round(point, point, width)), is_near)) continue;
      const Vec2 along = (shore.after(v) - point) / norm(shore.after(v) - point) +
                         (point - shore.before(v)) / norm(point - shore.before(v));
      if (along != Vec2{}) shore.move(v, point + width / norm(along) * turn_left(along));
    }
  }

  /// Returns true if there was a passage narrower than `least`.
  bool close_passages(double least) {
    const std::size_t n_before = closures.size();
    std::vector<Index> waiting(shore.size());
    for (Index v = 0; v < shore.size(); ++v) waiting[v] = v;
    while (!waiting.empty()) {
      const Index v = waiting.back();
      waiting.pop_back();
      for (const Index edge : edges_facing(v, least)) {
        const std::array touched{v, shore[v].before, shore[v].after, edge, shore[edge].after};
        if (!shore.dam(v, edge) && !shore.dam(shore[v].before, edge)) continue;
        closures.push_back(shore[v].point);
        waiting.insert(waiting.end(), touched.begin(), touched.end());
        break;
      }
    }
    return closures.size() > n_before;
  }

  /// Cuts off the tip of each corner of water that is too sharp for a triangle, where its sides are a passage apart.
  bool blunt_corners() {
    bool has_changed = false;
    for (Index v = 0; v < shore.size(); ++v) {
      const Vec2 ahead = shore.after(v) - shore[v].point;
      const Vec2 behind = shore.before(v) - shore[v].point;
      const double angle = std::atan2(cross(ahead, behind), dot(ahead, behind));
      if (!shore[v].is_removed && angle > 0 && angle < 2 * std::asin(1 / detour) && shore.remove(v)) has_changed = true;
    }
    return has_changed;
  }

  Shore shore;
  std::vector<Vec2> closures;

private:
  double size_at(Index v) {
    while (sizes.size() <= v) sizes.push_back(size(shore[static_cast<Index>(sizes.size())].point));
    return sizes[v];
  }

  /// Infinite if the vertex must stay.
  double removal_cost(Index v, double least) {
    const Vec2 point = shore[v].point;
    if (shore[v].is_removed ||
        std::min(norm(shore.before(v) - point), norm(shore.after(v) - point)) >= least * size_at(v))
      return infinity;
    const double shift = distance_to_segment(point, shore.before(v), shore.after(v)) / size_at(v);
    if (shift >= detail.shift) return infinity;
    // Of vertices on a straight line, those that are closest together go first.
    const double span = 1e-3 * norm(shore.after(v) - shore.before(v)) / size_at(v);
    return shift + span + (detail.is_preferred && detail.is_preferred(point) ? detail.shift : 0);
  }

  /// True if the way along the shore from the vertex to a point on the edge is shorter than `length`.
  bool is_along_shore(Index v, Index edge, Vec2 foot, double length) const {
    double way = 0;
    for (Index at = v; way < length; at = shore[at].after) {
      if (at == edge) {
        if (way + norm(foot - shore[at].point) < length) return true;
        break;
      }
      way += norm(shore.after(at) - shore[at].point);
      if (shore[at].after == v) break;
    }
    way = 0;
    for (Index at = v; way < length; at = shore[at].before) {
      if (shore[at].before == edge) return way + norm(foot - shore[at].point) < length;
      way += norm(shore.before(at) - shore[at].point);
      if (shore[at].before == v) break;
    }
    return false;
  }

  /// Returns the edges across the water from a vertex that are nearer than `least`, the nearest first.
  std::vector<Index> edges_facing(Index v, double least) {
    if (shore[v].is_removed) return {};
    const Vec2 point = shore[v].point;
    const Vec2 ahead = shore.after(v) - point;
    const Vec2 behind = shore.before(v) - point;
    const auto is_seaward = [&](Vec2 way) {
      const std::array sides{cross(ahead, way) > 0, cross(way, behind) > 0};
      return cross(ahead, behind) > 0 ? sides[0] && sides[1] : sides[0] || sides[1];
    };
    std::vector<std::pair<double, Index>> found;
    for (const Index edge : shore.edges_near(box_round(point, point, least * size_at(v)))) {
      const Vec2 foot = nearest_on_segment(point, shore[edge].point, shore.after(edge));
      const double gap = norm(foot - point);
      if (edge != v && edge != shore[v].before && gap < least * size_at(v) && is_seaward(foot - point) &&
          cross(shore.after(edge) - shore[edge].point, point - foot) > 0 &&
          !is_along_shore(v, edge, foot, detour * gap))
        found.emplace_back(gap, edge);
    }
    std::ranges::sort(found);
    std::vector<Index> edges;
    for (const auto &[gap, edge] : found) edges.push_back(edge);
    return edges;
  }

  const SizeFunction &size;
  const Detail &detail;
  /// By vertex, as far as they have been needed.
  std::vector<double> sizes;
};

} // namespace

Coarsened coarsened(const std::vector<Frame::Polygon> &polygons, const SizeFunction &size, const Detail &detail) {
  Coarsening work(polygons, size, detail);
  // Passages are measured while the shore still has its shape. Chords narrow them later, which is no reason to close
  // them unless they would then make small cells.
  work.split_long_edges();
  work.remove_short_edges(detail.passage / 3);
  work.split_long_edges();
  work.close_passages(detail.passage);
  work.thicken_land();
  const double narrowest = std::min(detail.passage, 0.7 * detail.edge);
  // Each edit may call for another nearby. A few rounds are the rule.
  constexpr int most_rounds = 100;
  bool has_changed = true;
  for (int round = 0; round < most_rounds && has_changed; ++round) {
    work.split_long_edges();
    has_changed = work.remove_short_edges(detail.edge) || work.collapse_blocked_edges();
    has_changed = work.close_passages(narrowest) || has_changed;
    has_changed = work.blunt_corners() || has_changed;
  }
  work.thicken_land();
  return {work.shore.polygons(), work.closures};
}

} // namespace shoal
