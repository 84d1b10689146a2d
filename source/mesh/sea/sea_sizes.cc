// The rules are those that are usual for tides and surges. See Roberts, Pringle and Westerink (2019), Geosci. Model
// Dev. 12, 1847-1868.

#include "mesh/sea/sea_sizes.h"
#include "mesh/polygons/cell_sizes.h"
#include "mesh/polygons/shore.h"

namespace shoal {
namespace {

/// The size grows by at most this part of the distance.
constexpr double growth = 0.2;
constexpr double cells_per_wave = 100;
constexpr double gravity = 9.81;
/// To 2 pi times the length over which the depth changes by its own value. Shallower water counts as this deep [m],
/// since every ripple would ask for the smallest cell there.
constexpr double cells_per_slope = 20;
constexpr double least_slope_depth = 20;
/// Across a channel. Beyond this many smallest cells, the distance to the shore asks for more.
constexpr double cells_per_channel = 6;
constexpr double widest_channel = 1 / (1 / cells_per_channel - growth / 2);
constexpr double lattice_points = 500000;

/// Returns how far a ray from the middle of an edge runs across the water, if that is less than `reach`.
std::optional<double> width_at(const Shore &shore, Index edge, Vec2 from, Vec2 way, double reach) {
  std::optional<double> width;
  for (const Index other : shore.edges_near(box_round(from, from + reach * way))) {
    const Vec2 start = shore[other].point - from;
    const Vec2 along = shore.after(other) - shore[other].point;
    const double part = cross(start, way) / cross(way, along);
    const double distance = cross(start, along) / cross(way, along);
    if (other != edge && part >= 0 && part <= 1 && distance > 0 && distance < width.value_or(reach)) width = distance;
  }
  return width;
}

} // namespace

SeaSizes::SeaSizes(const Frame &frame, const std::vector<Frame::Polygon> &sea, const std::function<bool(Vec2)> &is_open,
                   const std::function<double(Vec2)> &depth, Limits limits)
    : frame(frame), limits(limits),
      spacing(std::max({limits.smallest, std::sqrt(frame.size.x * frame.size.y / lattice_points),
                        norm(frame.size) / lattice_points})),
      width(static_cast<long>(frame.size.x / spacing) + 2), height(static_cast<long>(frame.size.y / spacing) + 2),
      seeds(width * height) {
  const PolygonIndex index(sea);
  std::vector<bool> is_wet;
  for (long node = 0; node < width * height; ++node) {
    // The last column and row lie outside, and stand for the rim.
    const Vec2 point{std::min(point_of(node).x, frame.size.x), std::min(point_of(node).y, frame.size.y)};
    is_wet.push_back(index.find(point, 1e-3 * spacing) != no_index);
    sizes.push_back(frame.stretch(point) * limits.largest);
  }
  follow_relief(is_wet, depth);
  follow_shore(sea, is_open);
  limit_growth(sizes, width, growth * spacing);
  // An equilateral triangle has the area sqrt(3) h^2 / 4.
  for (long node = 0; node < width * height; ++node)
    if (is_wet[node]) count += 4 / std::sqrt(3) * square(spacing / sizes[node]);
}

void SeaSizes::follow_relief(const std::vector<bool> &is_wet, const std::function<double(Vec2)> &depth) {
  std::vector<double> depths(sizes.size(), not_a_number);
  for (long node = 0; node < width * height; ++node)
    if (is_wet[node]) depths[node] = depth(point_of(node));
  // A central difference, or a one-sided one beside the land.
  const auto rise = [&](long node, long step, bool has_before, bool has_after) {
    const long before = has_before && is_wet[node - step] ? node - step : node;
    const long after = has_after && is_wet[node + step] ? node + step : node;
    return before == after ? 0 : (depths[after] - depths[before]) / norm(point_of(after) - point_of(before));
  };
  for (long node = 0; node < width * height; ++node) {
    if (!is_wet[node]) continue;
    const double stretch = frame.stretch(point_of(node));
    const Vec2 slope{rise(node, 1, node % width > 0, node % width < width - 1),
                     rise(node, width, node >= width, node / width < height - 1)};
    const double of_wave = stretch * limits.period * std::sqrt(gravity * std::max(depths[node], 0.)) / cells_per_wave;
    const double of_slope = 2 * pi * std::max(depths[node], least_slope_depth) / norm(slope) / cells_per_slope;
    sizes[node] = std::clamp(std::min(of_wave, of_slope), stretch * limits.smallest, sizes[node]);
  }
}

void SeaSizes::follow_shore(const std::vector<Frame::Polygon> &sea, const std::function<bool(Vec2)> &is_open) {
  const Shore shore(sea);
  for (Index edge = 0; edge < shore.size(); ++edge) {
    const Vec2 start = shore[edge].point;
    const Vec2 along = shore.after(edge) - start;
    if (is_open(start) && is_open(shore.after(edge)) && is_open(start + 0.5 * along)) continue;
    const double smallest = frame.stretch(start) * limits.smallest;
    const Vec2 seaward = turn_left(along) / norm(along);
    const int pieces = static_cast<int>(norm(along) / smallest) + 1;
    for (int k = 0; k < pieces; ++k) {
      add({start + 1. * k / pieces * along, smallest});
      const Vec2 middle = start + (k + 0.5) / pieces * along;
      const std::optional<double> across = width_at(shore, edge, middle, seaward, widest_channel * smallest);
      if (across && !is_open(middle + *across * seaward))
        add({middle + *across / 2 * seaward, std::max(smallest, *across / cells_per_channel)});
    }
  }
}

long SeaSizes::square_of(Vec2 point) const {
  const auto before = [&](double x, long n) { return static_cast<long>(std::clamp(x / spacing, 0., n - 2.)); };
  return before(point.y, height) * width + before(point.x, width);
}

void SeaSizes::add(Seed seed) {
  const long square = square_of(seed.point);
  seeds[square].push_back(seed);
  for (const long node : {square, square + 1, square + width, square + width + 1})
    sizes[node] = std::min(sizes[node], seed.size + growth * norm(point_of(node) - seed.point));
}

double SeaSizes::operator()(Vec2 point) const {
  const long square = square_of(point);
  const Vec2 part = (point - point_of(square)) / spacing;
  const auto along_row = [&](long node) { return std::lerp(sizes[node], sizes[node + 1], std::clamp(part.x, 0., 1.)); };
  double size = std::lerp(along_row(square), along_row(square + width), std::clamp(part.y, 0., 1.));
  for (const long row : {square - width, square, square + width})
    for (long near = std::max(row - 1, 0L); near <= row + 1 && near < width * height; ++near)
      for (const Seed &seed : seeds[near]) size = std::min(size, seed.size + growth * norm(point - seed.point));
  return size;
}

} // namespace shoal
