// Oceanweather's text: one file of pressures in mb, and one of winds. Each record has a heading with its lattice and
// date, and then its values from the south-west, ten characters each.

#include <shoal/base/text.h>
#include <shoal/input/calendar.h>
#include <shoal/input/raster.h>
#include <shoal/input/text_file.h>
#include <shoal/physics/weather/grid_series.h>

#include <fmt/core.h>

namespace shoal {
namespace {

struct Heading {
  double rows, columns;
  Vec2 spacing, corner;
  double date;

  bool operator==(const Heading &) const = default;
};

bool is_heading(const std::string &line) {
  return line.find('=') != std::string::npos && lower_case(line).find("ilat") != std::string::npos;
}

Heading read_heading(const std::string &line, const TextFile &file) {
  const std::string text = replaced(replaced(lower_case(line), " ", ""), "\t", "");
  const auto digits = [&](const std::string &key) {
    const std::size_t at = text.find(key + "=");
    const std::string rest = at == std::string::npos ? "" : text.substr(at + key.size() + 1);
    std::string part = rest.substr(0, rest.find_first_not_of("+-.0123456789"));
    if (!to_number(part)) file.fail("this heading has no number for '" + key + "'. Correct it.");
    return part;
  };
  const auto number = [&](const char *key) { return *to_number(digits(key)); };
  const auto time = to_civil_time(digits("dt"));
  const auto date = time ? utc_seconds(*time) : std::nullopt;
  if (!date) file.fail("'DT' is not a date of the form yyyymmddhhmm. Correct it.");
  const Heading heading{
      number("ilat"), number("ilong"), {number("dx"), number("dy")}, {number("swlon"), number("swlat")}, *date};
  if (std::min(heading.rows, heading.columns) < 2 || std::min(heading.spacing.x, heading.spacing.y) <= 0)
    file.fail("a grid needs two rows and two columns or more, and spacings above 0. Correct this heading.");
  file.checked_count(heading.rows, "rows");
  file.checked_count(heading.columns, "columns");
  file.checked_count(heading.rows * heading.columns, "values");
  return heading;
}

/// Fields of ten characters may touch. A file that is written with blanks between them need not keep the width.
void add_numbers(std::string_view line, std::vector<double> &values, const TextFile &file) {
  constexpr std::size_t width = 10;
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  const std::size_t before = values.size();
  const auto add = [&](std::string_view word) {
    const auto value = to_number(trimmed(word));
    if (value) values.push_back(*value == -999 ? not_a_number : *value);
    return value.has_value();
  };
  bool is_fixed = line.size() % width == 0;
  for (std::size_t at = 0; at < line.size() && is_fixed; at += width) is_fixed = add(line.substr(at, width));
  if (is_fixed) return;
  values.resize(before);
  for (const std::string_view word : words(line))
    if (!add(word))
      file.fail(fmt::format("expected a value of the grid, but found '{}'. Correct this line, or the sizes in the "
                            "heading above.",
                            word.substr(0, 40)));
}

class RecordFile {
public:
  RecordFile(Path path, const Location &cited) : path(std::move(path)), file(this->path, cited) {
    for (std::string line; file.next_line(line);) {
      if (!is_heading(line)) continue;
      headings.push_back(read_heading(line, file));
      lines.push_back(file.location().line);
      if (headings.size() > 1 && headings.back().date <= headings[headings.size() - 2].date && out_of_order == 0)
        out_of_order = lines.back();
    }
  }

  /// The `count` fields of a record.
  std::vector<std::vector<double>> read(std::size_t k, std::size_t count) {
    if (file.location().line > lines[k]) file = TextFile(path);
    std::string line;
    while (file.location().line < lines[k] && file.next_line(line)) continue;
    const auto size = static_cast<std::size_t>(headings[k].rows * headings[k].columns);
    std::vector<double> all;
    while (all.size() < count * size) add_numbers(file.need_line("the rest of the grid"), all, file);
    const bool is_whole = all.size() == count * size;
    const int next = k + 1 < lines.size() ? lines[k + 1] : std::numeric_limits<int>::max();
    line.clear();
    while (is_whole && trimmed(line).empty() && file.location().line + 1 < next && file.next_line(line)) continue;
    // Files that have been joined have a title before a heading.
    if (!is_whole || (!words(line).empty() && to_number(words(line)[0])))
      file.fail(fmt::format("the record at line {} has more than the {} values of {}. Correct its heading, or see that "
                            "the two files are not swapped.",
                            lines[k], count * size, count == 1 ? "pressure" : "wind"));
    std::vector<std::vector<double>> fields;
    for (std::size_t f = 0; f < count; ++f) fields.emplace_back(all.data() + f * size, all.data() + (f + 1) * size);
    return fields;
  }

  const Path path;
  std::vector<Heading> headings;
  std::vector<int> lines;
  /// The line of the first record that is not later than the one before.
  int out_of_order = 0;

private:
  TextFile file;
};

} // namespace

std::optional<double> oceanweather_start(const Path &path) {
  TextFile file(path);
  for (std::string line; file.location().line < 10 && file.next_line(line);)
    if (is_heading(line)) return read_heading(line, file).date;
  return std::nullopt;
}

GridSeries oceanweather_series(const GridFiles &files) {
  if (files.north_wind != files.wind)
    throw InputError(files.cited, "Oceanweather's wind file has both components. Remove 'North wind file'.");
  const auto winds = std::make_shared<RecordFile>(files.wind, files.cited);
  const auto pressures =
      files.pressure == files.wind ? nullptr : std::make_shared<RecordFile>(files.pressure, files.cited);
  if (winds->out_of_order > 0 && files.needs_times)
    throw InputError({files.wind.string(), winds->out_of_order},
                     "this record is not later than the one before. Correct its date, or remove it.");
  GridSeries series;
  series.has_pressure = pressures != nullptr;
  std::vector<SharedLattice> lattices;
  const std::size_t count = std::min(winds->headings.size(), (pressures ? pressures : winds)->headings.size());
  for (std::size_t k = 0; k < count; ++k) {
    const Heading &own = winds->headings[k];
    if (pressures && pressures->headings[k] != own)
      throw InputError(
          {files.pressure.string(), pressures->lines[k]},
          fmt::format("this heading differs from that at {}:{}. The two files need the same grids and dates.",
                      files.wind.string(), winds->lines[k]));
    series.times.push_back(files.needs_times ? files.time_of(own.date) : 0);
    Heading before = winds->headings[k > 0 ? k - 1 : 0];
    before.date = own.date;
    lattices.push_back(
        k > 0 && before == own
            ? lattices.back()
            : rectangular_lattice(even_axis(own.corner.x, own.spacing.x, static_cast<std::size_t>(own.columns)),
                                  even_axis(own.corner.y, own.spacing.y, static_cast<std::size_t>(own.rows)), true));
  }
  series.read = [=](std::size_t k) {
    auto wind = winds->read(k, 2);
    WeatherRecord record{lattices[k], std::move(wind[0]), std::move(wind[1]), {}};
    if (pressures) record.pressure = std::move(pressures->read(k, 1)[0]);
    for (double &pressure : record.pressure) pressure *= 100;
    return record;
  };
  return series;
}

} // namespace shoal
