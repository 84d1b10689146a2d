#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/table.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

namespace shoal {
namespace {

std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"' && quoted && line.substr(i + 1).starts_with('"')) cells.back() += line[i++];
    else if (line[i] == '"' && (quoted || trimmed(cells.back()).empty())) quoted = !quoted;
    else if (line[i] != separator || quoted) cells.back() += line[i];
    else if (separator != ' ' || !cells.back().empty()) cells.emplace_back();
  }
  for (std::string &cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::string plain_name(std::string_view title) {
  static const std::map<std::string, std::string> synonyms{
      {"time", "t"}, {"time s", "t"},    {"date", "t"}, {"datetime", "t"}, {"date time", "t"},
      {"lon", "x"},  {"longitude", "x"}, {"lat", "y"},  {"latitude", "y"}, {"station", "name"}};
  const std::string name = folded(title.substr(0, title.find_first_of("([")));
  return synonyms.contains(name) ? synonyms.at(name) : name;
}

bool is_spreadsheet_error(std::string_view line) {
  const std::array<std::string_view, 7> marks{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return std::any_of(marks.begin(), marks.end(), [&](std::string_view mark) { return line.starts_with(mark); });
}

std::string unit_of(const std::string &title) {
  const auto open = title.find_first_of("([");
  return open == std::string::npos ? "" : title.substr(open + 1, title.find_first_of(")]") - open - 1);
}

} // namespace

Table::Table(const Path &path, const Location &cited, const std::vector<std::string> &first_names) {
  TextFile file(path, cited);
  const auto is_key = [&](const std::string &title) {
    return std::count(first_names.begin(), first_names.end(), plain_name(title)) > 0;
  };
  // Prose has blanks too, so there the key must come first.
  const auto is_header = [&](const std::vector<std::string> &cells, bool may_be_prose) {
    return cells.size() > 1 && std::any_of(cells.begin(), may_be_prose ? cells.begin() + 1 : cells.end(), is_key);
  };
  for (std::string line; file.next_line(line);) {
    const bool is_comment = trimmed(line).starts_with('#') && !is_spreadsheet_error(trimmed(line));
    // A later header replaces one that had no rows: that one was a title.
    bool found = false;
    for (const char candidate : {';', '\t', ',', '|', ' '})
      if (auto cells = cells_of(trimmed(line).substr(is_comment ? 1 : 0), candidate);
          !found && rows.empty() && (header.empty() || !is_comment) &&
          is_header(cells, is_comment || candidate == ' ')) {
        header = std::move(cells);
        separator = candidate;
        header_location = file.location();
        found = true;
      }
    if (found || is_comment || header.empty()) continue;
    Row row{file.location().line, cells_of(line, separator)};
    if (row.cells.empty() || row.cells == header) continue;
    if (row.cells.size() > header.size())
      file.fail(fmt::format(
          "this row has {} values, but the header has {}. With decimal commas, put semicolons between values.",
          row.cells.size(), header.size()));
    row.cells.resize(header.size());
    for (const std::string &cell : row.cells)
      has_decimal_comma =
          has_decimal_comma || (cell.find(',') != std::string::npos && to_number(replaced(cell, ",", ".")));
    rows.push_back(std::move(row));
  }
  if (header.empty())
    throw InputError({path.string(), 1}, "the table has no header. Add a line of column names that starts with " +
                                             join(first_names, " or ") + ".");
  if (rows.empty()) throw InputError(header_location, "the table has no rows under its header. Add some.");
  if (!is_key(header[0])) {
    std::vector<std::string> leading = first_names;
    leading.emplace_back("y");
    const auto place = [&](std::size_t c) { return std::find(leading.begin(), leading.end(), plain_name(header[c])); };
    std::vector<std::size_t> order(header.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return place(a) < place(b); });
    const auto reorder = [&](std::vector<std::string> &cells) {
      const std::vector<std::string> before = cells;
      std::transform(order.begin(), order.end(), cells.begin(), [&](std::size_t c) { return before[c]; });
    };
    reorder(header);
    for (Row &row : rows) reorder(row.cells);
  }
  for (const std::string &title : header) names.push_back(plain_name(title));
}

std::optional<std::size_t> Table::find(const std::string &name) const {
  for (const bool exactly : {true, false}) {
    std::vector<std::size_t> matches;
    for (std::size_t c = 0; c < names.size(); ++c)
      if (exactly ? header[c] == name : names[c] == plain_name(name)) matches.push_back(c);
    if (matches.size() > 1) throw InputError(header_location, "two columns are called '" + name + "'. Rename one.");
    if (!matches.empty()) return matches[0];
  }
  return std::nullopt;
}

std::size_t Table::column(const std::string &name) const {
  if (const auto found = find(name)) return *found;
  throw InputError(header_location, fmt::format("there is no column '{}'.{} The columns are: {}.", name,
                                                did_you_mean(name, header), join(header)));
}

double Table::number(std::size_t row, std::size_t column) const {
  const std::string &cell = text(row, column);
  const auto fail = [&](std::string_view cause) {
    return InputError(location(row), fmt::format("'{}' in column '{}' {}", cell.substr(0, 60), header[column], cause));
  };
  // 1,234 between commas, and 1.234 among decimal commas, may each hold a thousands mark.
  const auto mark = cell.find(separator == ',' ? ',' : '.');
  if (has_decimal_comma && mark != std::string::npos && mark + 4 == cell.size() &&
      cell.find_first_of("123456789") < mark)
    throw fail("is ambiguous: its mark may stand for decimals or for thousands. Use decimal points throughout, and no "
               "thousands marks.");
  if (const auto value = to_number(replaced(cell, ",", "."))) return *value;
  throw fail(cell.empty() ? "is empty. Fill it in, or delete the row."
                          : "is not a number. Correct it, or delete the row.");
}

std::vector<double> Table::numbers(std::size_t column) const {
  std::vector<double> values(n_rows());
  for (std::size_t row = 0; row < n_rows(); ++row) values[row] = number(row, column);
  return values;
}

std::vector<double> Table::times(std::optional<double> start_date) const {
  std::vector<double> values(n_rows());
  const bool dated = to_date(text(0, 0)).has_value();
  const auto unit = seconds_in(unit_of(header[0]));
  if (dated && !start_date)
    throw InputError(location(0), "this table has dates. Set 'Start date' in the parameter file.");
  if (!dated && !unit)
    throw InputError(header_location, "'" + header[0] + "' has an unknown unit of time. Use s, min, h or days.");
  for (std::size_t row = 0; row < n_rows(); ++row) {
    const auto date = to_date(text(row, 0));
    if (!date && (dated || text(row, 0).find_first_of("/:") != std::string::npos))
      throw InputError(location(row), "'" + text(row, 0) + "' is not an ISO date. Write dates as 2024-03-01 06:30:00.");
    values[row] = dated ? *date - *start_date : *unit * number(row, 0);
  }
  require_increasing(values);
  return values;
}

void Table::require_increasing(const std::vector<double> &values) const {
  for (std::size_t row = 1; row < values.size(); ++row)
    if (values[row] <= values[row - 1])
      throw InputError(location(row),
                       fmt::format("{} = {} is out of order: the row before has {}. Sort the rows, and remove repeats.",
                                   header[0], text(row, 0), text(row - 1, 0)));
}

} // namespace shoal
