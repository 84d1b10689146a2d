#include "physics/weather/lows.h"
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// A low counts below this pressure [Pa], and within this distance of the mesh [m].
constexpr double highest_pressure = 1e5;
constexpr double search_margin = 500e3;
/// No cyclone moves faster [m/s], so a low that seems to is another one.
constexpr double greatest_speed = 50;

/// The pressure at a square array of points in a box.
class Survey {
public:
  Survey(const std::vector<GridLayer> &layers, const Extent &box, std::size_t side)
      : spacing(box.size() / static_cast<double>(side - 1)), layers(layers), side(side) {
    for (std::size_t row = 0; row < side; ++row)
      for (std::size_t column = 0; column < side; ++column)
        points.push_back(box.lower + scaled({static_cast<double>(column), static_cast<double>(row)}, spacing));
    bindings.assign(layers.size(), {points});
  }

  /// Nothing unless the lowest point has weather all round it.
  std::optional<Vec2> lowest(double time) {
    std::vector<Air> air(points.size(), {{}, 2 * highest_pressure});
    std::vector<bool> is_covered(points.size());
    for (std::size_t l = 0; l < layers.size(); ++l) layers[l].cover(time, bindings[l], air, is_covered);
    const std::size_t k = std::ranges::min_element(air, {}, &Air::pressure) - air.begin();
    const bool is_inner = std::min(k % side, k / side) > 0 && std::max(k % side, k / side) < side - 1 &&
                          is_covered[k - 1] && is_covered[k + 1] && is_covered[k - side] && is_covered[k + side];
    return is_inner && air[k].pressure < highest_pressure ? std::optional(points[k]) : std::nullopt;
  }

  Vec2 spacing;

private:
  const std::vector<GridLayer> &layers;
  std::size_t side;
  std::vector<Vec2> points;
  std::vector<GridSeries::Binding> bindings;
};

std::vector<double> record_times_of(const std::vector<GridLayer> &layers, double from, double to) {
  std::vector<double> times;
  for (const GridLayer &layer : layers) times.insert(times.end(), layer.times.begin(), layer.times.end());
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  times.erase(std::lower_bound(times.begin(), times.end() - 1, to) + 1, times.end());
  times.erase(times.begin(), std::upper_bound(times.begin() + 1, times.end(), from) - 1);
  return times;
}

} // namespace

Lows::Lows(const std::vector<GridLayer> &layers, const Problem &problem)
    : times(record_times_of(layers, problem.start_time - seconds_per_day, problem.end_time)) {
  constexpr std::size_t coarse_side = 201;
  constexpr std::size_t fine_side = 41;
  const FieldContext &context = problem.top.context();
  const Vec2 scale = problem.metric.scale(0.5 * (problem.lower + problem.upper));
  const Vec2 margin{search_margin / scale.x, search_margin / scale.y};
  Survey coarse(layers, {problem.lower - margin, problem.upper + margin}, coarse_side);
  const auto globe =
      context.is_on_earth() ? std::optional(Georeference::of_globe(layers[0].where, context)) : std::nullopt;
  for (const double time : times) {
    std::optional<Eye> &eye = eyes.emplace_back();
    if (const std::optional<Vec2> rough = coarse.lowest(time)) {
      Survey fine(layers, {*rough - 2 * coarse.spacing, *rough + 2 * coarse.spacing}, fine_side);
      const Vec2 point = fine.lowest(time).value_or(*rough);
      eye = Eye{point, {}, globe ? globe->from_mesh(point) : Vec2{}};
    }
    find_heading(problem.metric);
  }
}

// A low jumps from point to point of its lattice, so the heading of the latest is taken over its last two moves.
void Lows::find_heading(const Metric &metric) {
  const std::size_t last = eyes.size() - 1;
  const bool goes_on = last > 0 && eyes[last] && eyes[last - 1] &&
                       norm(metric.displacement(eyes[last - 1]->point, eyes[last]->point)) <=
                           greatest_speed * std::max(times[last] - times[last - 1], 3600.);
  births.push_back(goes_on ? births.back() : last);
  int moves = 0;
  for (std::size_t k = last; k > births[last] && moves < 2; --k) {
    moves += eyes[k - 1]->point != eyes[k]->point ? 1 : 0;
    eyes[last]->heading = eyes[last]->point - eyes[k - 1]->point;
  }
  // Its first record has the heading of the second.
  if (births[last] + 1 == last) eyes[last - 1]->heading = eyes[last]->heading;
}

std::optional<Eye> Lows::at(double time) const {
  if (times.empty() || time < times.front() || time > times.back()) return std::nullopt;
  const std::size_t next = std::ranges::lower_bound(times, time) - times.begin();
  if (times[next] == time) return eyes[next];
  if (births[next] == next) return std::nullopt;
  Eye eye = *eyes[next];
  eye.point += (times[next] - time) / (times[next] - times[next - 1]) * (eyes[next - 1]->point - eye.point);
  return eye;
}

} // namespace shoal
