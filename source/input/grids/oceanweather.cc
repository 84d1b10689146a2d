// Oceanweather's text: one file of pressures in mb, and one of winds. Each record has a heading with its lattice and
// date, and then its values from the south-west, ten characters each.

#include "input/field/file_sources.h"
#include "input/grids/gridded_data.h"
#include "input/text/calendar.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

struct Heading {
  double rows, columns;
  Vec2 spacing, corner;
  double date;

  std::size_t size() const { return static_cast<std::size_t>(rows * columns); }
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

  /// A record's fields: the pressure, or the two components of the wind.
  const std::vector<double> &read(std::size_t k) {
    if (std::exchange(held, k) == k) return values;
    if (file.location().line > lines[k]) file = TextFile(path);
    std::string line;
    while (file.location().line < lines[k] && file.next_line(line)) continue;
    const std::size_t size = headings[k].size();
    const int next = k + 1 < lines.size() ? lines[k + 1] : std::numeric_limits<int>::max();
    values.clear();
    while (file.location().line + 1 < next && file.next_line(line)) {
      // Files that have been joined have a title before a heading.
      const auto parts = words(line);
      if (values.size() % size == 0 && !parts.empty() && std::isalpha(static_cast<unsigned char>(parts[0][0])) != 0)
        break;
      add_numbers(line, values, file);
    }
    if (n_fields == 0) n_fields = values.size() > size + size / 2 ? 2 : 1;
    if (values.size() != n_fields * size)
      file.fail(fmt::format("the record at line {} has {} values, where its heading promises {} of {}. Correct the "
                            "heading, or copy the file again.",
                            lines[k], values.size(), n_fields * size, n_fields == 1 ? "pressure" : "wind"));
    return values;
  }

  /// As its first record shows.
  std::size_t n_fields = 0;
  const Path path;
  std::vector<Heading> headings;
  std::vector<int> lines;
  /// The line of the first record that is not later than the one before.
  int out_of_order = 0;

private:
  TextFile file;
  std::optional<std::size_t> held;
  std::vector<double> values;
};

class OceanweatherGrids final : public GridFile {
public:
  explicit OceanweatherGrids(const GridRequest &request)
      : records(std::make_shared<RecordFile>(request.path, request.cited)) {
    const Location file{request.path.string()};
    if (records->out_of_order > 0 && request.needs_times)
      throw InputError({file.file, records->out_of_order},
                       "this record is not later than the one before. Correct its date, or remove it.");
    records->read(0);
    const Coordinates degrees = Coordinates::of_file(nullptr, true, file, request.context);
    std::vector<double> times;
    std::vector<Lattice::Pointer> lattices;
    for (std::size_t k = 0; k < records->headings.size(); ++k) {
      const Heading &own = records->headings[k];
      times.push_back(request.time_of(own.date));
      Heading before = records->headings[k > 0 ? k - 1 : 0];
      before.date = own.date;
      blank.moves = blank.moves || before != own;
      lattices.push_back(
          k > 0 && before == own
              ? lattices.back()
              : Lattice::rectangular(even_axis(own.corner.x, own.spacing.x, static_cast<std::size_t>(own.columns)),
                                     even_axis(own.corner.y, own.spacing.y, static_cast<std::size_t>(own.rows)),
                                     degrees));
    }
    blank.stated.unit.where = file;
    blank.times = RecordTimes::at_instants(times);
    blank.lattice = [lattices](std::size_t k) { return lattices[k]; };
  }

  std::optional<GriddedData> named(const std::string &name) const override {
    const std::vector<std::string> all = names();
    const auto found = name.empty() && all.size() == 1 ? all.begin() : std::ranges::find(all, lower_case(name));
    if (found == all.end())
      throw InputError(blank.where(), "pick one of these with file:PATH[name]: " + join(all) + ".");
    GriddedData data = blank;
    data.stated = {*found, {all.size() == 1 ? "mbar" : "m/s", "'" + *found + "'", blank.where()}};
    data.read = [records = records, field = found - all.begin()](std::size_t k, const Window &window) {
      const Heading &heading = records->headings[k];
      const double *first = records->read(k).data() + field * heading.size() + window.column;
      std::vector<double> values;
      for (std::size_t row = window.row; row < window.row + window.height; ++row)
        std::copy_n(first + row * static_cast<std::size_t>(heading.columns), window.width, std::back_inserter(values));
      return values;
    };
    return data;
  }

  std::optional<GriddedData> known(Known quantity) const override {
    if (has_any_pressure()) return quantity == Known::air_pressure ? named("") : std::nullopt;
    return quantity == Known::x_wind ? named("u") : quantity == Known::y_wind ? named("v") : std::nullopt;
  }

  std::vector<std::string> names() const override {
    return has_any_pressure() ? std::vector<std::string>{"pressure"} : std::vector<std::string>{"u", "v"};
  }
  bool has_any_pressure() const override { return records->n_fields == 1; }

private:
  std::shared_ptr<RecordFile> records;
  GriddedData blank;
};

} // namespace

bool starts_as_oceanweather(const Path &path) {
  // Without its zeros, UTF-16 reads as ASCII here.
  std::string head = replaced(first_bytes(path, 2048), " ", "");
  std::erase(head, '\0');
  return lower_case(head).find("ilat=") != std::string::npos && lower_case(head).find("ilong=") != std::string::npos;
}

std::shared_ptr<const GridFile> oceanweather_grids(const GridRequest &request) {
  return std::make_shared<OceanweatherGrids>(request);
}

} // namespace shoal
