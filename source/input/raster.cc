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

double Raster::pixel(std::size_t column, std::size_t row, Vec2 point) const {
  const auto [value, is_void] =
      tiles ? tiles->at(column, row) : RasterTiles::Pixel{values[row * xs.size() + column], false};
  if (std::isfinite(value) && !is_void) return factor * value;
  const std::string place = fmt::format("({:.8g}, {:.8g}): row {}, column {}", point.x, point.y, row + 1, column + 1);
  throw InputError(where,
                   "the raster has no data under the mesh at " + place +
                       (is_void ? fmt::format(" holds {:g}, a void that the file does not declare", value) : "") +
                       ". Fill the gap, or trim the mesh.");
}

double Raster::operator()(Vec2 point, double /*time*/) const {
  const Vec2 place = to_lattice ? to_lattice(point) : point;
  const auto column = wraps ? longitude_bracket(xs, place.x) : bracket(xs, place.x);
  const auto row = bracket(ys, place.y);
  if (!column || !row)
    throw InputError(
        where, fmt::format("the raster does not cover the mesh at ({:.8g}, {:.8g}){}. Use a larger one, in "
                           "the mesh's coordinates.",
                           point.x, point.y,
                           to_lattice ? ""
                                      : fmt::format(": its points span x = {:.8g} to {:.8g} and y = {:.8g} to {:.8g}",
                                                    xs.front(), xs.back(), ys.front(), ys.back())));
  double first = not_a_number;
  double rise = 0;
  for (const std::size_t j : {0, 1})
    for (const std::size_t i : {0, 1}) {
      const double weight = (i == 1 ? column->weight : 1 - column->weight) * (j == 1 ? row->weight : 1 - row->weight);
      if (weight < 1e-9) continue;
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
