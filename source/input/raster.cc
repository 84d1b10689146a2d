#include <shoal/input/raster_tiles.h>

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace shoal {

std::optional<Bracket> bracket(const std::vector<double> &axis, double x, double margin) {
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

std::optional<Bracket> longitude_bracket(const std::vector<double> &axis, double x, double margin) {
  if (x < std::min(axis.front(), axis.back()) || x > std::max(axis.front(), axis.back()))
    x = longitude_near(x, (axis.front() + axis.back()) / 2);
  const std::size_t west = axis.front() < axis.back() ? 0 : axis.size() - 1;
  const std::size_t east = axis.size() - 1 - west;
  const double seam = axis[west] + 360 - axis[east];
  if ((x >= axis[west] && x <= axis[east]) || axis.size() < 2 || seam > 1.5 * std::abs(axis[1] - axis[0]))
    return bracket(axis, x, margin);
  return Bracket{{east, west}, (x + (x < axis[west] ? 360 : 0) - axis[east]) / seam};
}

namespace {

/// A pixel of less weight is not read, so that a point on the edge of the data needs nothing beyond it.
constexpr double least_weight = 1e-9;

/// NaN if it has no data.
double pixel_or_gap(const Raster &raster, std::size_t column, std::size_t row) {
  const auto [value, is_void] = raster.tiles->at(column, row);
  return std::isfinite(value) && !is_void ? raster.factor * value : not_a_number;
}

/// Of the nearest pixel that has data, among the 4 x 4 round the point; NaN if none has.
double nearest_value(const Raster &raster, Vec2 point) {
  const Vec2 place = raster.to_lattice ? raster.to_lattice(point) : point;
  const auto column = raster.wraps ? longitude_bracket(raster.xs, place.x, 1) : bracket(raster.xs, place.x, 1);
  const auto row = bracket(raster.ys, place.y, 1);
  double value = not_a_number;
  if (!column || !row) return value;
  double least = infinity;
  for (int j = -1; j <= 2; ++j)
    for (int i = -1; i <= 2; ++i) {
      const std::size_t at_x = column->ends[0] + i;
      const std::size_t at_y = row->ends[0] + j;
      const double distance = std::hypot(i - column->weight, j - row->weight);
      if (at_x >= raster.xs.size() || at_y >= raster.ys.size() || distance > least - 1e-6) continue;
      if (const double own = pixel_or_gap(raster, at_x, at_y); !std::isnan(own))
        std::tie(value, least) = std::pair(own, distance);
    }
  return value;
}

} // namespace

double Raster::value_or_gap(Vec2 point) const {
  const Vec2 place = to_lattice ? to_lattice(point) : point;
  const auto column = wraps ? longitude_bracket(xs, place.x) : bracket(xs, place.x);
  const auto row = bracket(ys, place.y);
  if (!column || !row) return not_a_number;
  double first = not_a_number;
  double rise = 0;
  double weights = 0;
  bool is_on_data = false;
  for (const std::size_t j : {0, 1})
    for (const std::size_t i : {0, 1}) {
      const Vec2 share{i == 1 ? column->weight : 1 - column->weight, j == 1 ? row->weight : 1 - row->weight};
      const double weight = share.x * share.y;
      const double value = weight < least_weight ? not_a_number : pixel_or_gap(*this, column->ends[i], row->ends[j]);
      if (std::isnan(value)) continue;
      if (std::isnan(first)) first = value;
      rise += weight * (is_angle ? std::remainder(value - first, 360) : value - first);
      weights += weight;
      // The point is on this pixel if that has half the weight each way, to within rounding.
      is_on_data = is_on_data || std::min(share.x, share.y) > 0.4999;
    }
  return is_on_data ? first + rise / weights : not_a_number;
}

double Raster::pixel(std::size_t column, std::size_t row, Vec2 point) const {
  const auto [value, is_void] = tiles->at(column, row);
  if (std::isfinite(value) && !is_void) return factor * value;
  const std::string place = fmt::format("({:.8g}, {:.8g}): row {}, column {}", point.x, point.y, row + 1, column + 1);
  throw InputError(where,
                   "the raster has no data under the mesh at " + place +
                       (is_void ? fmt::format(" holds {:g}, a void that the file does not declare", value) : "") +
                       ". Fill the gap, trim the mesh, or add 'else' and another field.");
}

double Raster::operator()(Vec2 point, double /*time*/) const {
  if (reaches_past_data) {
    if (const double value = value_or_gap(point); !std::isnan(value)) return value;
    if (const double value = nearest_value(*this, point); !std::isnan(value)) return value;
  }
  const Vec2 place = to_lattice ? to_lattice(point) : point;
  const auto column = wraps ? longitude_bracket(xs, place.x) : bracket(xs, place.x);
  const auto row = bracket(ys, place.y);
  if (!column || !row)
    throw InputError(
        where, fmt::format("the raster does not cover the mesh at ({:.8g}, {:.8g}){}. Use a larger one, in "
                           "the mesh's coordinates or with 'Mesh/CRS' set, or add 'else' and another field.",
                           point.x, point.y,
                           to_lattice ? ""
                                      : fmt::format(": its points span x = {:.8g} to {:.8g} and y = {:.8g} to {:.8g}",
                                                    xs.front(), xs.back(), ys.front(), ys.back())));
  double first = not_a_number;
  double rise = 0;
  for (const std::size_t j : {0, 1})
    for (const std::size_t i : {0, 1}) {
      const double weight = (i == 1 ? column->weight : 1 - column->weight) * (j == 1 ? row->weight : 1 - row->weight);
      if (weight < least_weight) continue;
      const double value = pixel(column->ends[i], row->ends[j], point);
      if (std::isnan(first)) first = value;
      rise += weight * (is_angle ? std::remainder(value - first, 360) : value - first);
    }
  return first + rise;
}

std::vector<double> even_axis(double first, double spacing, std::size_t n) {
  std::vector<double> axis(n);
  for (std::size_t i = 0; i < n; ++i) axis[i] = first + static_cast<double>(i) * spacing;
  return axis;
}

} // namespace shoal
