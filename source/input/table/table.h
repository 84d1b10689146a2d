/// Tables of text.
#pragma once

#include "input/text/units.h"
#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace shoal {

/// A CSV file with a header, as people and agencies save them: commas, semicolons, tabs or blanks between values,
/// decimal commas, quotes, a title above the header, a row of units below it, comments and blank rows.
class Table {
public:
  /// The header is the first line with one of `first_names`, whose columns are moved to the front if they are not
  /// there. "time" counts as "t", and "lon" as "x". With "*" it is the first line that has no number.
  Table(const Path &path, const Location &cited, const std::vector<std::string> &first_names);
  /// True if the file starts as such a table does.
  static bool recognises(const Path &path, const std::vector<std::string> &first_names);

  /// Of data, without the header.
  std::size_t n_rows() const { return lines.size(); }
  /// As the header names them.
  std::size_t n_columns() const { return columns.size(); }
  /// The column's name in lower case, without a unit in brackets. It is "t", "x", "y" or "name" for their synonyms.
  const std::string &name(std::size_t column) const { return columns[column].name; }
  /// The name as the file has it.
  const std::string &title(std::size_t column) const { return columns[column].title; }
  /// As the file states it; empty if it does not.
  const std::string &unit(std::size_t column) const { return columns[column].unit; }
  /// The column of that title or name, or nothing. Two of them are an InputError.
  std::optional<std::size_t> find(const std::string &name) const;
  /// Like find(), but a missing column is an error.
  std::size_t column(const std::string &name) const;
  /// False for a column of text, and for one that gives the time, a unit or a station.
  bool holds_values(std::size_t column) const;

  /// The cell, not yet read as a number.
  const std::string &text(std::size_t row, std::size_t column) const {
    return cells[row * columns.size() + columns[column].place];
  }
  /// True if the cell is blank, or holds a word for a missing value.
  bool is_gap(std::size_t row, std::size_t column) const;
  /// A cell that is not a number is an InputError.
  double number(std::size_t row, std::size_t column) const;
  /// The whole column, in the file's own unit.
  std::vector<double> numbers(std::size_t column) const;
  /// Converted from the unit that the file states, if it states one.
  std::vector<double> numbers(std::size_t column, const std::string &wanted_unit) const;
  /// Of x or y: in degrees if the mesh or the column is, and else in metres.
  std::vector<double> coordinates(std::size_t column, bool is_geographic) const;
  /// In its title, or in a column of units.
  StatedUnit stated_unit(std::size_t column) const;
  /// What that conversion multiplies by. With `is_water`, a mass counts as its volume of water.
  double factor(std::size_t column, const std::string &wanted_unit, bool is_water = false) const;
  /// The time of each row in seconds from the start: from numbers in the header's unit, or from dates. They do not
  /// fall. A `zone` overrides that of the header.
  std::vector<double> times(std::optional<double> start_date, const std::string &zone = "") const;
  /// Fails at the first row whose value is not above the one before.
  void require_increasing(const std::vector<double> &values) const;

  /// The row's line in the file.
  Location location(std::size_t row) const { return {header_location.file, lines[row]}; }

private:
  /// What the cells show of the use of points, or of commas.
  struct MarkUse {
    bool for_decimals = false, for_thousands = false;
  };
  struct Column {
    std::string title, name, unit;
    /// The unit stands in round brackets, where it may be a remark instead.
    bool unit_may_be_remark = false;
    /// Among the cells of the file's rows.
    std::size_t place = 0;
    /// Another name for it, from the file's comments.
    std::string description = {};
    MarkUse point = {}, comma = {};
  };
  class Reader;
  class Clock;

  Table() = default;
  std::vector<std::string> titles() const;
  void survey_marks();
  /// Of a cell such as 1,234: true if its mark is for thousands, and nothing if there is no telling.
  std::optional<bool> marks_thousands(char mark, std::size_t column) const;
  void put_earliest_first();

  Location header_location;
  char separator = ',';
  bool has_comma_in_number = false;
  /// How many columns give the time as year, month, day and so on; 0 if none do.
  std::size_t n_date_parts = 0;
  std::vector<Column> columns;
  std::vector<int> lines;
  std::deque<std::string> cells;
};

} // namespace shoal
