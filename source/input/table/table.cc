// A table's columns and numbers.

#include "input/table/table.h"
#include "input/table/table_text.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

constexpr auto npos = std::string::npos;

/// True if `mark` parts the digits before `end` as in 12,345,678.
bool is_grouped(std::string_view cell, char mark, std::size_t end) {
  const std::size_t first = cell.find_first_not_of("+-");
  const std::size_t lead = cell.find(mark);
  end = std::min(end, cell.size());
  if (lead >= end || lead <= first || lead > first + 3 || cell[first] == '0' || (end - lead) % 4 != 0) return false;
  for (std::size_t at = first; at < end; ++at)
    if (at >= lead && (at - lead) % 4 == 0 ? cell[at] != mark : cell[at] < '0' || cell[at] > '9') return false;
  return true;
}

/// The mark that can only stand for thousands here, as in 1,234.5, 1.234.567 and 1 234; or else 0.
char sure_thousands_mark(std::string_view cell) {
  for (const char mark : {',', '.', ' ', '\''}) {
    const std::size_t end = cell.find_first_of(mark == ',' ? "." : mark == '.' ? "," : ".,");
    if (is_grouped(cell, mark, end) &&
        (end != npos || mark == ' ' || mark == '\'' || cell.find(mark) != cell.rfind(mark)))
      return mark;
  }
  return 0;
}

std::optional<double> without_mark(std::string cell, char thousands_mark) {
  std::erase(cell, thousands_mark);
  return to_number(replaced(cell, ",", "."));
}

} // namespace

std::vector<std::string> Table::titles() const {
  std::vector<std::string> all;
  for (const Column &column : columns) all.push_back(column.title);
  return all;
}

std::optional<std::size_t> Table::find(const std::string &name) const {
  const std::string plain = ColumnTitle(name).name;
  const auto by_code = [&](const Column &column) { return UsgsSeries(column.title, {}).code == name; };
  enum class By { title, name, description };
  for (const By by : {By::title, By::name, By::description}) {
    std::vector<std::size_t> matches;
    for (std::size_t c = 0; c < columns.size(); ++c)
      if (by == By::title  ? title(c) == name
          : by == By::name ? columns[c].name == plain
                           : !plain.empty() && (folded(columns[c].description) == plain || by_code(columns[c])))
        matches.push_back(c);
    if (matches.size() > 1)
      throw InputError(header_location, fmt::format("two columns are called '{}': '{}' and '{}'. Rename one.", name,
                                                    title(matches[0]), title(matches[1])));
    if (!matches.empty()) return matches[0];
  }
  return std::nullopt;
}

std::size_t Table::column(const std::string &name) const {
  if (const auto found = find(name)) return *found;
  throw InputError(header_location, fmt::format("there is no column '{}'.{} The columns are: {}.", name,
                                                did_you_mean(name, titles()), join(titles())));
}

bool Table::holds_values(std::size_t column) const {
  const std::string words = replaced(name(column), " ", "_");
  if (title(column).empty() || is_among(words, "t site_no station_id parameter_code statistic_id") ||
      words.ends_with("_cd"))
    return false;
  bool has_text = false;
  for (std::size_t row = 0; row < n_rows(); ++row) {
    const std::string &cell = text(row, column);
    if (without_mark(cell, sure_thousands_mark(cell))) return true;
    has_text = has_text || !is_gap_word(cell);
  }
  return !has_text;
}

bool Table::is_gap(std::size_t row, std::size_t column) const {
  const std::string &cell = text(row, column);
  // NDBC fills a missing value's width with nines. A pressure may well be 999.0 hPa.
  const bool is_ndbc = n_date_parts > 0 && title(0).starts_with("YY");
  return is_gap_word(cell) ||
         (is_ndbc && is_among(cell, unit(column) == "hPa" ? "9999.0" : "99.0 99.00 999 999.0 9999.0"));
}

void Table::survey_marks() {
  for (std::size_t c = 0; c < n_columns(); ++c)
    for (std::size_t row = 0; row < n_rows(); ++row) {
      const std::string &cell = text(row, c);
      const char thousands = sure_thousands_mark(cell);
      if (!without_mark(cell, thousands)) continue;
      for (const auto &[mark, use] : {std::pair{'.', &columns[c].point}, {',', &columns[c].comma}}) {
        use->for_thousands = use->for_thousands || mark == thousands;
        use->for_decimals =
            use->for_decimals || (mark != thousands && cell.find(mark) != npos && !is_grouped(cell, mark, npos));
      }
    }
}

std::optional<bool> Table::marks_thousands(char mark, std::size_t column) const {
  const auto own = mark == '.' ? &Column::point : &Column::comma;
  const auto other = mark == '.' ? &Column::comma : &Column::point;
  const auto anywhere = [&](MarkUse Column::*use, bool MarkUse::*purpose) {
    return std::any_of(columns.begin(), columns.end(), [&](const Column &c) { return c.*use.*purpose; });
  };
  const bool for_decimals = anywhere(own, &MarkUse::for_decimals);
  const bool other_for_decimals = anywhere(other, &MarkUse::for_decimals);
  if (!for_decimals &&
      (anywhere(own, &MarkUse::for_thousands) || (mark == ',' && (columns[column].*other).for_decimals)))
    return true;
  if (other_for_decimals) return std::nullopt;
  // Where commas part the values, a comma in a number is no sign of a locale that writes decimals so.
  if ((mark == ',') == (separator == ',') && !for_decimals) return std::nullopt;
  // Of the other separators, only the semicolon is.
  if (mark == ',' && separator != ';' && !for_decimals) return std::nullopt;
  return false;
}

double Table::number(std::size_t row, std::size_t column) const {
  const std::string &cell = text(row, column);
  if (const auto value = has_comma_in_number ? std::nullopt : to_number(cell)) return *value;
  const auto fail = [&](std::string_view cause) {
    return InputError(location(row), fmt::format("'{}' in column '{}' {}", cell.substr(0, 60), title(column), cause));
  };
  // Spreadsheets part thousands with a narrow or a thin space.
  std::string plain = replaced(replaced(cell, "\u202f", " "), "\u2009", " ");
  if (!unit(column).empty() && plain.ends_with(" " + unit(column)))
    plain.resize(plain.size() - unit(column).size() - 1);
  char thousands = sure_thousands_mark(plain);
  for (const char mark : {',', '.'}) {
    if (thousands != 0 || !is_grouped(plain, mark, npos)) continue;
    const std::optional<bool> verdict = marks_thousands(mark, column);
    if (!verdict)
      throw fail(
          "is ambiguous: its mark may stand for decimals or for thousands. Use decimal points throughout, and no "
          "thousands marks.");
    if (*verdict) thousands = mark;
  }
  if (const auto value = without_mark(plain, thousands)) return *value;
  throw fail(cell.empty() ? "is empty. Fill it in, or delete the row."
                          : "is not a number. Correct it, or delete the row.");
}

std::vector<double> Table::numbers(std::size_t column) const {
  std::vector<double> values(n_rows());
  for (std::size_t row = 0; row < n_rows(); ++row) values[row] = number(row, column);
  return values;
}

StatedUnit Table::stated_unit(std::size_t column) const {
  StatedUnit stated{unit(column), "the column '" + title(column) + "'", header_location,
                    columns[column].unit_may_be_remark};
  // Some services give the unit in a column of its own.
  for (std::size_t c = 0; c < n_columns() && unit(column).empty(); ++c) {
    if (!is_among(replaced(name(c), " ", "_"), "unit units unit_of_measure")) continue;
    stated.text = text(0, c);
    for (std::size_t row = 1; row < n_rows(); ++row)
      if (text(row, c) != stated.text && !is_gap(row, column))
        throw InputError(location(row), fmt::format("this row is in '{}', but the first in '{}'. Keep the rows of one "
                                                    "quantity, in one unit.",
                                                    text(row, c), stated.text));
  }
  return stated;
}

double Table::factor(std::size_t column, const std::string &wanted_unit, bool is_water) const {
  return stated_unit(column).factor_to(wanted_unit, is_water);
}

std::vector<double> Table::numbers(std::size_t column, const std::string &wanted_unit) const {
  const double scale = factor(column, wanted_unit);
  std::vector<double> values = numbers(column);
  for (double &value : values) value *= scale;
  return values;
}

std::vector<double> Table::coordinates(std::size_t column, bool is_geographic) const {
  const bool in_degrees =
      is_geographic || folded(title(column)).starts_with('l') || lower_case(unit(column)).starts_with("deg");
  return numbers(column, in_degrees ? "degree" : "m");
}

void Table::require_increasing(const std::vector<double> &values) const {
  for (std::size_t row = 1; row < values.size(); ++row)
    if (values[row] <= values[row - 1])
      throw InputError(location(row),
                       fmt::format("{} = {} is out of order: the row before has {}. Sort the rows, and remove repeats.",
                                   title(0), text(row, 0), text(row - 1, 0)));
}

} // namespace shoal
