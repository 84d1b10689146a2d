// ESRI's ASCII grid, as people save it, and GeoClaw's topography and moving bed, which are written much like it.

#include "base/spilled_values.h"
#include "input/grids/gridded_data.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {

namespace {

/// What stands above a raster's values.
struct Header {
  /// By ESRI's names; and mt, t0 and dt if the raster has records in time.
  std::map<std::string, double, std::less<>> entries;
  /// The first line of values.
  std::string next_line;
};

std::string next_line(TextFile &file, std::string_view expected) {
  const std::string line = lower_case(trimmed(file.need_line(expected)));
  // Commas are decimal marks where blanks alone separate the values.
  const bool decimal_commas = line.find_first_of(" \t") != std::string::npos && line.find('.') == std::string::npos &&
                              line.find(", ") == std::string::npos;
  return decimal_commas ? replaced(line, ",", ".") : line;
}

double number(const TextFile &file, std::string_view word) {
  if (const auto value = to_number(word); value || word == "nan") return value.value_or(not_a_number);
  file.fail(fmt::format("'{}' is not a number. Correct it, or export the raster again.", word.substr(0, 60)));
}

/// GeoClaw's corner is a sample's own place, unless it is called a corner. Its cellsize may be two numbers.
void add_entry(Header &header, std::string name, const std::vector<double> &values) {
  if (is_among(name, "xll xlower yll ylower")) name = name.substr(0, 1) + "llcenter";
  if (name == "cellsize" && values.size() == 2) header.entries.insert({{"dx", values[0]}, {"dy", values[1]}});
  else header.entries[name] = values[0];
}

/// Each line has a word and then its value, in any order of the lines.
Header esri_header(TextFile &file, std::string line) {
  Header header;
  for (; std::isalpha(static_cast<unsigned char>(line[0])) != 0 && !line.starts_with("nan");
       line = next_line(file, "the raster's values")) {
    const auto parts = words(line);
    if (parts.size() != 2 && (parts.size() != 3 || parts[0] != "cellsize"))
      file.fail("expected a header line such as 'ncols 100'. Export the raster as an ESRI ASCII grid.");
    std::vector<double> values;
    for (std::size_t k = 1; k < parts.size(); ++k) values.push_back(number(file, parts[k]));
    add_entry(header, std::string(parts[0]), values);
  }
  header.next_line = line;
  return header;
}

/// The numbers that start a line of GeoClaw's header, and the word that follows them.
struct LabelledLine {
  explicit LabelledLine(const std::string &line) {
    const std::string plain = replaced(replaced(replaced(line, "=", " "), "#", " "), "!", " ");
    for (const std::string_view word : words(plain)) {
      if (!label.empty()) break;
      if (to_number(word) || (word == "nan" && values.empty()))
        values.push_back(to_number(word).value_or(not_a_number));
      else label = word;
    }
  }

  std::vector<double> values;
  std::string label;
};

/// True if the first lines are those of a moving bed: by the third's word, or without words by their number.
bool is_moving_bed(const Path &path) {
  TextFile file(path);
  for (int k = 0; k < 9; ++k) {
    if (file.at_end()) return false;
    const LabelledLine line(next_line(file, ""));
    if (k == 2 && !line.label.empty()) return is_among(line.label, "mt nt num_times");
    if (line.values.size() != 1) return false;
  }
  return lower_case(path.extension().string()) != ".tt2";
}

/// Each line starts with its value, and its place in the header says what that is.
Header geoclaw_header(TextFile &file, std::string line, bool moves) {
  Header header;
  for (const std::string_view name :
       words(moves ? "ncols nrows mt xlower ylower t0 dx dy dt" : "ncols nrows xlower ylower cellsize nodata_value")) {
    const auto [values, label] = LabelledLine(line);
    if (values.empty() || values.size() > (name == "cellsize" ? 2 : 1))
      file.fail(fmt::format("expected the value of {}, and then any word. Correct GeoClaw's header.", name));
    add_entry(header, name.ends_with("lower") && label.ends_with("llcorner") ? label : std::string(name), values);
    line = next_line(file, "the rest of the raster");
  }
  header.next_line = line;
  return header;
}

} // namespace

bool starts_as_geoclaw(const Path &path) {
  TextFile file(path);
  const LabelledLine first(next_line(file, "a header"));
  return first.values.size() == 1 && (is_among(first.label, "ncols mx nx num_cols") ||
                                      is_among(lower_case(path.extension().string()), ".tt2 .tt3 .dtt3"));
}

GriddedData ascii_raster(const GridRequest &request) {
  TextFile file(request.path, request.cited);
  const std::string first = next_line(file, "the raster's header");
  Header read = starts_as_geoclaw(request.path) ? geoclaw_header(file, first, is_moving_bed(request.path))
                                                : esri_header(file, first);
  auto &header = read.entries;
  const auto entry = [&](const std::string &name, const std::string &other = "") {
    if (header.contains(name) || header.contains(other)) return header[header.contains(name) ? name : other];
    file.fail("the header lacks '" + name + "'. Add it above the values.");
  };
  const std::size_t nx = file.checked_count(entry("ncols"), "columns");
  const std::size_t ny = file.checked_count(entry("nrows"), "rows");
  const bool has_records = header.contains("mt");
  const std::size_t nt = has_records ? file.checked_count(entry("mt"), "records") : 1;
  if (nt == 0 || (nt > 1 && !(entry("dt") > 0)))
    file.fail("a moving bed needs a record, and a positive dt if it has several. Correct the header.");
  const std::size_t count =
      file.checked_count(static_cast<double>(nx) * static_cast<double>(ny) * static_cast<double>(nt), "values");
  const Vec2 spacing{entry("cellsize", "dx"), entry("cellsize", "dy")};
  if (nx < 2 || ny < 2 || !(spacing.x > 0 && spacing.y > 0))
    file.fail("a raster needs two rows, two columns and a positive cellsize. Correct the header.");
  const double left = entry("xllcorner", "xllcenter") + (header.contains("xllcorner") ? spacing.x / 2 : 0);
  const double bottom = entry("yllcorner", "yllcenter") + (header.contains("yllcorner") ? spacing.y / 2 : 0);
  const double no_data = header.contains("nodata_value") ? header["nodata_value"] : -9999;

  auto values = std::make_shared<SpilledValues>();
  for (std::string line = read.next_line;; line = next_line(file, "the rest of the raster's values")) {
    for (const std::string_view word : words(line)) {
      const double value = number(file, word);
      values->push_back(static_cast<float>(value) == static_cast<float>(no_data) ? not_a_number : value);
    }
    if (values->size() >= count) break;
  }
  if (values->size() > count || !file.at_end())
    file.fail(
        has_records
            ? fmt::format("the file has more than the {} grids of {} x {} values of its header. Correct mx, my and mt.",
                          nt, nx, ny)
            : fmt::format("the raster has more than the {} x {} values of its header. Correct ncols and nrows.", nx,
                          ny));
  const Location whole{request.path.string()};
  GriddedData data{{"", {"", "the raster", whole}, Crs::beside(request.path, request.context)}};
  const Lattice::Pointer lattice = Lattice::rectangular(
      even_axis(left, spacing.x, nx), even_axis(bottom + static_cast<double>(ny - 1) * spacing.y, -spacing.y, ny),
      Coordinates::of_file(data.stated.crs, false, whole, request.context));
  data.lattice = [lattice](std::size_t /*record*/) { return Lattice::Pointer(lattice); };
  if (has_records) data.times = RecordTimes::at_instants(even_axis(entry("t0"), entry("dt"), nt));
  data.read = [values, nx, ny](std::size_t record, const Window &window) {
    std::vector<double> part(window.width * window.height);
    for (std::size_t row = 0; row < window.height; ++row)
      values->read((record * ny + window.row + row) * nx + window.column, {&part[row * window.width], window.width});
    return part;
  };
  return data;
}

Field::Source ascii_source(const GridRequest &request) {
  GriddedData data = ascii_raster(request);
  if (data.times.periods.empty() || request.context.has_fallback)
    return gridded_source(std::move(data), request.context);
  // As in GeoClaw, a moving bed's file covers only the part that moves, and its last record stays.
  FieldContext context = request.context;
  context.has_fallback = true;
  context.meaning = FieldContext::Meaning::bed_change;
  Field::Source source = gridded_source(std::move(data), context);
  source.value = [inside = std::exchange(source.value_or_gap, {})](Vec2 point, double time) {
    const double value = inside(point, time);
    return std::isnan(value) ? 0 : value;
  };
  return source;
}

} // namespace shoal
