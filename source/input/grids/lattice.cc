#include "input/grids/lattice.h"
#include "geometry/spatial_index.h"
#include "input/field/file_notes.h"
#include "input/gdal.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

/// A point may lie outside a triangle by this part of its height, since meshes' outlines differ a little.
constexpr double triangle_slack = 0.05;

} // namespace

std::vector<double> even_axis(double first, double spacing, std::size_t n) {
  std::vector<double> axis(n);
  for (std::size_t i = 0; i < n; ++i) axis[i] = first + static_cast<double>(i) * spacing;
  return axis;
}

Coordinates Coordinates::of_file(Crs::Pointer stated, bool says_degrees, const Location &file,
                                 const FieldContext &context) {
  const bool is_said = !notes_of(context).crs.empty();
  stated = Crs::of_file(std::move(stated), file, context);
  if (stated) return {stated, stated->is_geographic()};
  return says_degrees && !is_said ? Coordinates{nullptr, true} : Coordinates{context.crs, context.is_geographic};
}

Lattice::Pointer Lattice::rectangular(std::vector<double> xs, std::vector<double> ys, const Coordinates &coordinates) {
  auto lattice = std::make_shared<Lattice>();
  for (std::size_t i = 1; i < xs.size() && coordinates.in_degrees && std::abs(xs[1] - xs[0]) != 360; ++i)
    if (xs.size() > 2 || std::abs(xs[1] - xs[0]) > 270) xs[i] = longitude_near(xs[i], xs[i - 1]);
  const Vec2 first{xs.front(), ys.front()};
  const Vec2 last{xs.back(), ys.back()};
  const Vec2 step{(last.x - first.x) / static_cast<double>(xs.size() - 1),
                  (last.y - first.y) / static_cast<double>(ys.size() - 1)};
  lattice->coordinates = coordinates;
  lattice->width = xs.size();
  lattice->height = ys.size();
  lattice->pixel_size = {std::abs(step.x), std::abs(step.y)};
  lattice->extent.enclose(first - 0.5 * step);
  lattice->extent.enclose(last + 0.5 * step);
  lattice->xs = std::move(xs);
  lattice->ys = std::move(ys);
  return lattice;
}

Lattice::Pointer Lattice::affine(const std::array<double, 6> &map, std::size_t width, std::size_t height,
                                 const Coordinates &coordinates) {
  const Vec2 corner{map[0], map[3]};
  const Vec2 along{map[1], map[4]};
  const Vec2 down{map[2], map[5]};
  if (along.y == 0 && down.x == 0 && width > 1 && height > 1)
    return rectangular(even_axis(corner.x + along.x / 2, along.x, width),
                       even_axis(corner.y + down.y / 2, down.y, height), coordinates);
  auto lattice = std::make_shared<Lattice>();
  lattice->coordinates = coordinates;
  lattice->width = width;
  lattice->height = height;
  lattice->xs = even_axis(0.5, 1, width);
  lattice->ys = even_axis(0.5, 1, height);
  lattice->pixel_size = {norm(along), norm(down)};
  for (const std::size_t i : {std::size_t{0}, width})
    for (const std::size_t j : {std::size_t{0}, height})
      lattice->extent.enclose(corner + static_cast<double>(i) * along + static_cast<double>(j) * down);
  std::array<double, 6> forward = map;
  std::ignore = SHOAL_GDAL(GDALInvGeoTransform)(forward.data(), lattice->to_pixels.emplace().data());
  return lattice;
}

Lattice::Pointer Lattice::curved(std::vector<Vec2> points, std::size_t width, const Coordinates &coordinates,
                                 bool runs_back) {
  auto lattice = std::make_shared<Lattice>();
  lattice->runs_back = runs_back;
  for (std::size_t k = 1; k < points.size() && coordinates.in_degrees; ++k)
    points[k].x = longitude_near(points[k].x, points[k % width == 0 ? k - width : k - 1].x);
  lattice->coordinates = coordinates;
  lattice->width = width;
  lattice->height = points.size() / width;
  lattice->xs = even_axis(0, 1, width);
  lattice->ys = even_axis(0, 1, lattice->height);
  lattice->pixel_size = {norm(points[1] - points[0]), norm(points[width] - points[0])};
  for (const Vec2 point : points) lattice->extent.enclose(point);
  lattice->points = std::move(points);
  return lattice;
}

Lattice::Pointer Lattice::triangular(std::vector<Vec2> points, std::vector<std::array<std::size_t, 3>> triangles,
                                     const Coordinates &coordinates) {
  auto lattice = std::make_shared<Lattice>();
  for (Vec2 &point : points) {
    if (coordinates.in_degrees) point.x = longitude_near(point.x, points[0].x);
    lattice->extent.enclose(point);
  }
  lattice->coordinates = coordinates;
  lattice->width = points.size();
  lattice->height = 1;
  std::vector<Extent> boxes;
  for (const auto &corners : triangles) {
    Extent box;
    for (const std::size_t corner : corners) box.enclose(points[corner]);
    boxes.push_back(box_round(box.lower, box.upper, triangle_slack * norm(box.size())));
  }
  lattice->find_triangle = [points = std::move(points), triangles = std::move(triangles),
                            index = BoxIndex(boxes)](Vec2 point) {
    std::optional<Stencil> best;
    double most_inside = -triangle_slack;
    for (const Index t : index.meeting(box_round(point, point))) {
      const auto corner = [&](std::size_t k) { return points[triangles[t][k % 3]] - point; };
      const double whole = cross(corner(1) - corner(0), corner(2) - corner(0));
      Stencil stencil{{triangles[t][0], triangles[t][1], triangles[t][2], triangles[t][0]}, {}};
      for (std::size_t k = 0; k < 3; ++k) stencil.weights[k] = cross(corner(k + 1), corner(k + 2)) / whole;
      const double least = std::min({stencil.weights[0], stencil.weights[1], stencil.weights[2]});
      if (!(least > most_inside)) continue;
      most_inside = least;
      double sum = 0;
      for (double &weight : stencil.weights) sum += weight = std::max(weight, 0.);
      for (double &weight : stencil.weights) weight /= sum;
      best = stencil;
    }
    return best;
  };
  return lattice;
}

Lattice::Pointer Lattice::between(const Lattice &from, const Lattice &to, double weight) {
  std::vector<Vec2> points = from.points;
  const Vec2 turns{from.coordinates.in_degrees ? longitude_near(to.points[0].x, points[0].x) - to.points[0].x : 0, 0};
  for (std::size_t k = 0; k < points.size(); ++k) points[k] += weight * (to.points[k] + turns - points[k]);
  return curved(std::move(points), from.width, from.coordinates, from.runs_back);
}

std::optional<Lattice::Bracket> Lattice::bracket(const std::vector<double> &axis, double x, double margin) {
  // A lone row or column is counted in pixels.
  if (axis.size() == 1) return std::abs(x - axis[0]) < 0.5001 ? std::optional(Bracket{{0, 0}, 0}) : std::nullopt;
  const double sign = axis[1] > axis[0] ? 1 : -1;
  const auto after =
      std::partition_point(axis.begin() + 1, axis.end() - 1, [&](double a) { return sign * a <= sign * x; });
  const auto first = static_cast<std::size_t>(after - axis.begin() - 1);
  const double weight = (x - axis[first]) / (axis[first + 1] - axis[first]);
  if (!(std::abs(weight - 0.5) < 0.5 + margin)) return std::nullopt;
  return Bracket{{first, first + 1}, std::clamp(weight, 0., 1.)};
}

std::optional<Lattice::Bracket> Lattice::longitude_bracket(const std::vector<double> &axis, double x, double margin) {
  const std::size_t west = axis.front() < axis.back() ? 0 : axis.size() - 1;
  const std::size_t east = axis.size() - 1 - west;
  const double seam = axis[west] + 360 - axis[east];
  if ((x >= axis[west] && x <= axis[east]) || seam > 1.5 * std::abs(axis[1] - axis[0]) || std::isnan(x))
    return bracket(axis, x, margin);
  return Bracket{{east, west}, (x + (x < axis[west] ? 360 : 0) - axis[east]) / seam};
}

// Newton's method on the piecewise bilinear map. Every search starts from the middle, so that the answer does not
// depend on the one before.
Vec2 Lattice::place_on_curve(Vec2 point) const {
  const Vec2 last_cell{static_cast<double>(width) - 2, static_cast<double>(height) - 2};
  const Extent near = box_round(extent.lower, extent.upper, 2 * norm(pixel_size));
  const bool is_near =
      point.x >= near.lower.x && point.x <= near.upper.x && point.y >= near.lower.y && point.y <= near.upper.y;
  Vec2 place = 0.5 * last_cell;
  for (int iteration = 0; iteration < 100 && is_near; ++iteration) {
    const Vec2 cell{std::clamp(std::floor(place.x), 0., last_cell.x), std::clamp(std::floor(place.y), 0., last_cell.y)};
    const Vec2 *corner = &points[static_cast<std::size_t>(cell.y) * width + static_cast<std::size_t>(cell.x)];
    const auto [s, t] = place - cell;
    const Vec2 twist = corner[width + 1] - corner[width] - corner[1] + corner[0];
    const Vec2 along = corner[1] - corner[0] + t * twist;
    const Vec2 across = corner[width] - corner[0] + s * twist;
    const Vec2 miss = point - corner[0] - s * along - t * (corner[width] - corner[0]);
    const Vec2 step = Vec2{cross(miss, across), cross(along, miss)} / cross(along, across);
    if (!std::isfinite(step.x + step.y)) break;
    if (norm(step) < 1e-7) return place + step;
    place = {std::clamp(place.x + step.x, -1., last_cell.x + 2), std::clamp(place.y + step.y, -1., last_cell.y + 2)};
  }
  return {not_a_number, not_a_number};
}

std::optional<std::array<Lattice::Bracket, 2>> Lattice::brackets(Vec2 point, double margin) const {
  const bool is_rectangular = points.empty() && !to_pixels;
  const bool is_between_ends = is_rectangular && (point.x - xs.front()) * (point.x - xs.back()) <= 0;
  if (coordinates.in_degrees && !is_between_ends) point.x = longitude_near(point.x, extent.centre().x);
  if (const auto &map = to_pixels)
    point = Vec2{(*map)[0], (*map)[3]} + point.x * Vec2{(*map)[1], (*map)[4]} + point.y * Vec2{(*map)[2], (*map)[5]};
  else if (!is_rectangular) point = place_on_curve(point);
  const auto column = (is_rectangular && coordinates.in_degrees ? longitude_bracket : bracket)(xs, point.x, margin);
  const auto row = bracket(ys, point.y, margin);
  return column && row ? std::optional(std::array{*column, *row}) : std::nullopt;
}

std::optional<Stencil> Lattice::find(Vec2 point, double margin) const {
  if (std::isnan(point.x + point.y)) return std::nullopt;
  if (find_triangle)
    return find_triangle({coordinates.in_degrees ? longitude_near(point.x, extent.centre().x) : point.x, point.y});
  const auto found = brackets(point, margin);
  if (!found) return std::nullopt;
  const auto &[column, row] = *found;
  Stencil stencil{};
  for (std::size_t k = 0; k < 4; ++k) {
    stencil.at[k] = row.ends[k / 2] * width + column.ends[k % 2];
    stencil.weights[k] = (k % 2 == 1 ? column.weight : 1 - column.weight) * (k / 2 == 1 ? row.weight : 1 - row.weight);
  }
  return stencil;
}

std::vector<std::size_t> Lattice::neighbours(Vec2 point) const {
  const auto found = find_triangle ? std::nullopt : brackets(point, 1);
  if (!found) return {};
  const auto &[column, row] = *found;
  std::multimap<double, std::size_t> by_distance;
  for (int j = -1; j <= 2; ++j)
    for (int i = -1; i <= 2; ++i)
      if (column.ends[0] + i < width && row.ends[0] + j < height)
        by_distance.emplace(std::round(1e6 * std::hypot(i - column.weight, j - row.weight)),
                            (row.ends[0] + j) * width + column.ends[0] + i);
  std::vector<std::size_t> nearest;
  for (const auto &[distance, index] : by_distance) nearest.push_back(index);
  return nearest;
}

Vec2 Lattice::row_direction(const Stencil &stencil) const {
  Vec2 along{1, 0};
  if (to_pixels) {
    const auto &map = *to_pixels;
    along = (map[1] * map[5] - map[2] * map[4]) * Vec2{map[5], -map[4]};
  } else if (!points.empty()) {
    along = stencil.of([&](std::size_t k) {
      const Vec2 step = points[k % width + 1 < width ? k + 1 : k] - points[k % width > 0 ? k - 1 : k];
      const Vec2 on_ground{step.x * (coordinates.in_degrees ? std::cos(degree * points[k].y) : 1), step.y};
      return on_ground / norm(on_ground);
    });
  }
  return (runs_back ? -1 : 1) * along / norm(along);
}

} // namespace shoal
