// Finds a table's header, units and rows among the lines of its file.

#include "input/table/table.h"
#include "input/table/table_text.h"
#include "input/text/calendar.h"
#include "input/text/text_file.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace shoal {
namespace {

bool is_spreadsheet_error(std::string_view line) {
  const std::array<std::string_view, 7> marks{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  return std::any_of(marks.begin(), marks.end(), [&](std::string_view mark) { return line.starts_with(mark); });
}

bool is_numeric(const std::string &cell) { return to_number(replaced(cell, ",", ".")).has_value(); }
bool is_number_or_date(const std::string &cell) { return is_numeric(cell) || to_civil_time(cell, DayOrder::day_first); }

} // namespace

class Table::Reader {
public:
  Reader(Table &table, const Path &path, const Location &cited, const std::vector<std::string> &first_names)
      : table(table), file(path, cited), path(path), first_names(first_names) {}

  /// False at the end of the file.
  bool read_line() {
    if (!file.next_line(line)) return false;
    const std::string_view text = trimmed(line);
    if (text.empty() || text.starts_with("```")) return true;
    const bool is_comment = text.starts_with('#') && !is_spreadsheet_error(text);
    if (!has_data) comments.push_back(is_comment ? std::string(text) : "#" + line);
    // A later header replaces one that had no data: that one was a title.
    if (!has_data && (header.empty() || !is_comment) && take_header(is_comment)) return true;
    if (header.empty() && !is_comment) take_bare_points();
    if (header.empty() || (is_comment && !comment_is_row(text))) return true;
    take_row();
    return true;
  }

  void finish() {
    if (header.empty())
      throw InputError({path.string(), 1}, "the table has no header. Add a line of column names" +
                                               (wants("*") ? "" : " that starts with " + join(first_names, " or ")) +
                                               ".");
    if (overfull) throw InputError(*overfull);
    drop_totals();
    take_notes();
    if (table.lines.empty())
      throw InputError(table.header_location, "the table has no rows under its header. Add some.");
    for (Column &column : table.columns)
      if (const UsgsSeries series(column.title, comments); !series.code.empty() && column.unit.empty()) {
        column.unit = series.unit;
        column.description = series.quantity;
      }
    if (key == 0) return;
    std::vector<std::string> leading = first_names;
    leading.emplace_back("y");
    const auto place = [&](const Column &column) { return std::find(leading.begin(), leading.end(), column.name); };
    std::stable_sort(table.columns.begin(), table.columns.end(),
                     [&](const Column &a, const Column &b) { return place(a) < place(b); });
  }

  std::vector<std::string> header;

private:
  bool wants(const std::string &name) const { return std::count(first_names.begin(), first_names.end(), name) > 0; }
  bool lists_names() const { return wants("name"); }

  bool take_header(bool is_comment) {
    if (wants("*") && !header.empty() && table.separator != ' ' &&
        (!split_cells(line, table.separator, cells) || std::ranges::any_of(cells, is_numeric)))
      return false;
    for (const char separator : {';', '\t', ',', '|', ' '}) {
      split_cells(is_comment ? trimmed(trimmed(line).substr(1)) : line, separator, cells);
      if (cells.size() < 2 || is_number_or_date(cells[0])) continue;
      if (separator == ' ') join_units_to_titles();
      // Prose has blanks too, so there the key must come first.
      const std::size_t searched = is_comment || separator == ' ' ? 1 : cells.size();
      for (std::size_t c = 0; c < searched && cells.size() > 1; ++c)
        if (wants(ColumnTitle(cells[c]).name) || (wants("*") && std::ranges::none_of(cells, is_numeric)) ||
            (wants("t") && count_date_parts(cells, c) > 0)) {
          set_header(separator, c);
          return true;
        }
    }
    return false;
  }

  /// Between blanks, "t [h] level [m]" is two titles.
  void join_units_to_titles() {
    for (std::size_t c = 1; c < cells.size();) {
      const std::string &before = cells[c - 1];
      const bool is_open =
          before.find_first_of("([") != std::string::npos && before.find_first_of(")]") == std::string::npos;
      if (!is_open && cells[c].find_first_of("([") != 0) {
        ++c;
        continue;
      }
      cells[c - 1] += " " + cells[c];
      cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(c));
    }
  }

  void set_header(char separator, std::size_t key_column) {
    header = cells;
    key = key_column;
    table = Table();
    overfull.reset();
    table.separator = separator;
    table.header_location = file.location();
    for (const std::string &text : header) {
      const ColumnTitle title(text);
      table.columns.push_back({text, title.name, title.unit, title.unit_may_be_remark, table.columns.size()});
    }
    // A column of times wins over the parts of a date, and so does a place that comes before them.
    if (!wants("t") ||
        std::any_of(table.columns.begin(), table.columns.end(), [](const Column &c) { return c.name == "t"; }))
      return;
    table.n_date_parts = count_date_parts(header, key);
    for (std::size_t k = 0; k < table.n_date_parts; ++k) table.columns[key + k].name = "t";
  }

  /// Soundings in .xyz files come without a header.
  void take_bare_points() {
    if (!wants("x") || lower_case(path.extension().string()) != ".xyz") return;
    for (const char separator : {';', ',', ' '})
      if (split_cells(line, separator, cells);
          cells.size() == 3 && std::all_of(cells.begin(), cells.end(), is_numeric)) {
        cells = {"x", "y", "z"};
        return set_header(separator, 0);
      }
  }

  bool comment_is_row(std::string_view text) {
    split_cells(trimmed(text.substr(1)), table.separator, cells);
    // NDBC's files have their units in a second comment.
    if (!has_data && cells.size() == header.size() && file.location().line == table.header_location.line + 1 &&
        (table.n_date_parts > 0 || is_unit(cells[key])))
      take_units();
    if (!lists_names() || cells.size() > header.size() || cells.size() < 3 ||
        std::count_if(cells.begin() + 1, cells.end(), is_numeric) < 2)
      return false;
    if (std::isdigit(static_cast<unsigned char>(text[1])) != 0) return true;
    log::warn(file.location().prefix() +
              fmt::format("'#{}' is taken as a comment. If it is a name, put it in quotes.", cells[0]));
    return false;
  }

  bool is_units_row() const {
    if (std::any_of(cells.begin(), cells.end(),
                    [&](const std::string &cell) { return cell != "1" && is_number_or_date(cell); }))
      return false;
    const std::size_t telling = lists_names() ? key + 1 : key;
    const std::string cell = telling < cells.size() ? lower_case(bare(cells[telling])) : "";
    if (wants("*")) return false;
    if (lists_names() ? cell.empty() && key < cells.size() && states_unit(cells[key]) : cell == "1") return false;
    return !states_unit(cell) || is_unit(cell) || zone_offset(cell) || cell.find("yy") != std::string::npos ||
           cell.find(" since ") != std::string::npos;
  }

  static std::string bare(const std::string &cell) {
    const bool has_brackets =
        cell.size() > 1 && cell.find_first_of("([") == 0 && cell.find_last_of(")]") == cell.size() - 1;
    return has_brackets ? cell.substr(1, cell.size() - 2) : cell;
  }

  void take_units() {
    for (std::size_t c = 0; c < cells.size(); ++c)
      if (const std::string unit = bare(cells[c]); states_unit(unit)) {
        table.columns[c].unit = unit;
        table.columns[c].unit_may_be_remark = false;
      }
  }

  void take_row() {
    const Location where = file.location();
    for (std::string more; !split_cells(line, table.separator, cells); line += "\n" + more)
      if (file.location().line > where.line + 100 || !file.next_line(more))
        throw InputError(where, "a quotation mark in this row is never closed. Close it, or remove it.");
    if (cells.empty() || cells == header) return;
    // Between blanks, a date and its time of day are one value.
    if (table.separator == ' ' && cells.size() == header.size() + 1 && cells[key + 1].find(':') != std::string::npos) {
      cells[key] += " " + cells[key + 1];
      cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(key) + 1);
    }
    if (cells.size() > header.size() && !overfull)
      overfull.emplace(where, fmt::format("this row has {} values, but the header has {}. With decimal commas, put "
                                          "semicolons between values.",
                                          cells.size(), header.size()));
    if (cells.size() > header.size()) return;
    if (table.lines.empty() && is_rdb_format(cells)) return;
    if (table.lines.empty() && is_units_row()) return take_units();
    cells.resize(header.size());
    has_data = has_data || is_number_or_date(cells[key]) ||
               (lists_names() && std::count_if(cells.begin(), cells.end(), is_numeric) > 1) || table.lines.size() > 100;
    for (std::string &cell : cells) {
      table.has_comma_in_number =
          table.has_comma_in_number ||
          (cell.find(',') != std::string::npos && cell.find_first_not_of("0123456789+-., eE") == std::string::npos);
      table.cells.push_back(std::move(cell));
    }
    table.lines.push_back(where.line);
  }

  /// Lines above the header such as "Units: feet" and "Time zone: EST".
  void take_notes() {
    const auto is_value = [](const Column &column) { return !is_among(column.name, "t x y name"); };
    const bool has_one_value = std::count_if(table.columns.begin(), table.columns.end(), is_value) == 1;
    for (const std::string &comment : comments) {
      const auto colon = std::min(comment.find_first_of(":="), comment.size() - 1);
      const std::string subject = replaced(folded(comment.substr(1, colon - 1)), " ", "");
      const std::string note =
          split(comment.substr(colon + 1) + table.separator + ".", table.separator == ' ' ? '.' : table.separator)[0];
      for (Column &column : table.columns) {
        const bool is_zone = subject == "timezone" && column.name == "t" && !table.lines.empty() &&
                             (table.n_date_parts > 0 || !is_numeric(table.text(0, key)));
        if (!column.unit.empty() ||
            !(is_zone || (is_among(subject, "unit units") && has_one_value && is_value(column) &&
                          (is_unit(note) || lower_case(note) == "english"))))
          continue;
        column.unit = note;
        column.unit_may_be_remark = true;
      }
    }
  }

  /// A gauge may be called Total, so there the numbers must be the sums.
  bool adds_up(std::size_t last) const {
    for (std::size_t c = 1; c < header.size(); ++c) {
      const auto value = [&](std::size_t row) { return to_number(replaced(table.text(row, c), ",", ".")).value_or(0); };
      double rest = value(last);
      for (std::size_t row = 0; row < last; ++row) rest -= value(row);
      if (std::abs(rest) > 1e-6 * std::abs(value(last))) return false;
    }
    return true;
  }

  void drop_totals() {
    if (table.lines.empty()) return;
    const std::size_t last = table.n_rows() - 1;
    const std::string word = table.text(last, 0);
    if (!is_among(lower_case(word), "total totals total: sum mean average") || (lists_names() && !adds_up(last)))
      return;
    log::warn(table.location(last).prefix() + "the row '" + word + "' is left out.");
    table.lines.pop_back();
    table.cells.resize(last * header.size());
  }

  Table &table;
  TextFile file;
  const Path &path;
  const std::vector<std::string> &first_names;
  std::string line;
  std::vector<std::string> cells;
  /// The lines above the data, each starting with #.
  std::vector<std::string> comments;
  /// The first column with one of the first names.
  std::size_t key = 0;
  bool has_data = false;
  /// Of the first row with too many values. It waits, since what stood above it may prove to be a title.
  std::optional<InputError> overfull;
};

Table::Table(const Path &path, const Location &cited, const std::vector<std::string> &first_names) {
  Reader reader(*this, path, cited, first_names);
  while (reader.read_line()) {
  }
  reader.finish();
  if (has_comma_in_number) survey_marks();
  if (name(0) == "t") put_earliest_first();
}

bool Table::recognises(const Path &path, const std::vector<std::string> &first_names) {
  Table table;
  Reader reader(table, path, {}, first_names);
  for (int count = 0; count < 200 && reader.header.empty() && reader.read_line();) ++count;
  return !reader.header.empty();
}

} // namespace shoal
