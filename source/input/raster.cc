#include <shoal/base/limits.h>
#include <shoal/base/text.h>
#include <shoal/input/field.h>
#include <shoal/input/raster.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

struct Bracket {
  std::size_t first;
  double weight;
};

std::optional<Bracket> bracket(const std::vector<double> &axis, double x) {
  const double sign = axis[1] > axis[0] ? 1 : -1;
  const auto after =
      std::partition_point(axis.begin() + 1, axis.end() - 1, [&](double a) { return sign * a <= sign * x; });
  const auto first = static_cast<std::size_t>(after - axis.begin() - 1);
  const double weight = (x - axis[first]) / (axis[first + 1] - axis[first]);
  if (!(std::abs(weight - 0.5) < 1.0001)) return std::nullopt;
  return Bracket{first, std::clamp(weight, 0., 1.)};
}

} // namespace

double Raster::operator()(Vec2 point, double /*time*/) const {
  auto column = bracket(xs, point.x);
  if (!column && wraps) column = bracket(xs, point.x + (point.x < xs[0] ? 360 : -360));
  const auto row = bracket(ys, point.y);
  if (!column || !row)
    throw InputError(where,
                     fmt::format("the raster does not cover the mesh at ({:.8g}, {:.8g}): its points span x = {:.8g} "
                                 "to {:.8g} and y = {:.8g} to {:.8g}. Use a larger one, in the mesh's coordinates.",
                                 point.x, point.y, xs.front(), xs.back(), ys.front(), ys.back()));
  double first = not_a_number;
  double rise = 0;
  for (const std::size_t j : {0, 1})
    for (const std::size_t i : {0, 1}) {
      const double weight = (i == 1 ? column->weight : 1 - column->weight) * (j == 1 ? row->weight : 1 - row->weight);
      if (weight < 1e-9) continue;
      const double value = values[(row->first + j) * xs.size() + column->first + i];
      if (std::isnan(value))
        throw InputError(where, fmt::format("the raster has no data under the mesh at ({:.8g}, {:.8g}): row {}, column "
                                            "{}. Fill the gap, or trim the mesh.",
                                            point.x, point.y, row->first + j + 1, column->first + i + 1));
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

Field::Source ascii_raster_source(const Path &path, const Location &cited, const FieldContext &context) {
  TextFile file(path, cited);
  const auto next_line = [&](std::string_view expected) {
    const std::string line = lower_case(trimmed(file.need_line(expected)));
    // Commas are decimal marks where blanks alone separate the values.
    const bool decimal_commas = line.find_first_of(" \t") != std::string::npos && line.find('.') == std::string::npos &&
                                line.find(", ") == std::string::npos;
    return decimal_commas ? replaced(line, ",", ".") : line;
  };
  const auto number = [&](std::string_view word) {
    if (const auto value = to_number(word); value || word == "nan") return value.value_or(not_a_number);
    file.fail(fmt::format("'{}' is not a number. Correct it, or export the raster again.", word.substr(0, 60)));
  };

  std::map<std::string, double, std::less<>> header;
  std::string line = next_line("the raster's header");
  for (; std::isalpha(static_cast<unsigned char>(line[0])) != 0 && !line.starts_with("nan");
       line = next_line("the raster's values")) {
    const auto parts = words(line);
    if (parts.size() != 2)
      file.fail("expected a header line such as 'ncols 100'. Export the raster as an ESRI ASCII grid.");
    header[std::string(parts[0])] = number(parts[1]);
  }
  const auto entry = [&](const std::string &name, const std::string &other = "") {
    if (header.contains(name) || header.contains(other)) return header[header.contains(name) ? name : other];
    file.fail("the header lacks '" + name + "'. Add it above the values.");
  };
  const std::size_t nx = file.checked_count(entry("ncols"), "columns");
  const std::size_t ny = file.checked_count(entry("nrows"), "rows");
  const std::size_t count = file.checked_count(static_cast<double>(nx) * static_cast<double>(ny), "values");
  const Vec2 spacing{entry("cellsize", "dx"), entry("cellsize", "dy")};
  if (nx < 2 || ny < 2 || !(spacing.x > 0 && spacing.y > 0))
    file.fail("a raster needs two rows, two columns and a positive cellsize. Correct the header.");
  const double left = entry("xllcorner", "xllcenter") + (header.contains("xllcorner") ? spacing.x / 2 : 0);
  const double bottom = entry("yllcorner", "yllcenter") + (header.contains("yllcorner") ? spacing.y / 2 : 0);
  const double no_data = header.contains("nodata_value") ? header["nodata_value"] : -9999;

  Raster raster{even_axis(left, spacing.x, nx),
                even_axis(bottom + static_cast<double>(ny - 1) * spacing.y, -spacing.y, ny),
                {},
                context.is_angle,
                false,
                {path.string()}};
  for (;; line = next_line("the rest of the raster's values")) {
    for (const std::string_view word : words(line)) {
      const double value = number(word);
      raster.values.push_back(value == no_data ? not_a_number : value);
    }
    if (raster.values.size() >= count) break;
  }
  if (raster.values.size() > count || !file.at_end())
    file.fail(
        fmt::format("the raster has more than the {} x {} values of its header. Correct ncols and nrows.", nx, ny));
  return {std::move(raster)};
}

} // namespace shoal
