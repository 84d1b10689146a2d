// ESRI's ASCII grid, as people save it.

#include "base/spilled_values.h"
#include "input/grids/gridded_data.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {

GriddedData ascii_raster(const GridRequest &request) {
  TextFile file(request.path, request.cited);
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

  auto values = std::make_shared<SpilledValues>();
  for (;; line = next_line("the rest of the raster's values")) {
    for (const std::string_view word : words(line)) {
      const double value = number(word);
      values->push_back(static_cast<float>(value) == static_cast<float>(no_data) ? not_a_number : value);
    }
    if (values->size() >= count) break;
  }
  if (values->size() > count || !file.at_end())
    file.fail(
        fmt::format("the raster has more than the {} x {} values of its header. Correct ncols and nrows.", nx, ny));
  const Location whole{request.path.string()};
  GriddedData data{{"", {"", "the raster", whole}, Crs::beside(request.path, request.context)}};
  const Lattice::Pointer lattice = Lattice::rectangular(
      even_axis(left, spacing.x, nx), even_axis(bottom + static_cast<double>(ny - 1) * spacing.y, -spacing.y, ny),
      Coordinates::of_file(data.stated.crs, false, whole, request.context));
  data.lattice = [lattice](std::size_t /*record*/) { return Lattice::Pointer(lattice); };
  data.read = [values, nx](std::size_t /*record*/, const Window &window) {
    std::vector<double> part(window.width * window.height);
    for (std::size_t row = 0; row < window.height; ++row)
      values->read((window.row + row) * nx + window.column, {&part[row * window.width], window.width});
    return part;
  };
  return data;
}

} // namespace shoal
