#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <optional>
#include <string>
#include <vector>

namespace shoal {

/// A CSV file with a header, as people save them: commas, semicolons, tabs or blanks between values, decimal commas,
/// quotes, a title above the header, comments and blank rows.
class Table {
public:
  /// The header is the first line with one of `first_names`, whose columns are moved to the front if they are not
  /// there.
  /// "time" counts as "t", and "lon" as "x".
  Table(const Path &path, const Location &cited, const std::vector<std::string> &first_names);

  std::size_t n_rows() const { return rows.size(); }
  std::size_t n_columns() const { return header.size(); }
  /// The column's name in lower case, without a unit in brackets.
  const std::string &name(std::size_t column) const { return names[column]; }
  /// The name as the file has it.
  const std::string &title(std::size_t column) const { return header[column]; }
  std::optional<std::size_t> find(const std::string &name) const;
  /// Like find(), but a missing column is an error.
  std::size_t column(const std::string &name) const;

  const std::string &text(std::size_t row, std::size_t column) const { return rows[row].cells[column]; }
  double number(std::size_t row, std::size_t column) const;
  std::vector<double> numbers(std::size_t column) const;
  /// The first column in seconds from the start: numbers in the header's unit, or dates.
  std::vector<double> times(std::optional<double> start_date) const;
  /// Fails at the first row whose value is not above the one before.
  void require_increasing(const std::vector<double> &values) const;

  Location location(std::size_t row) const { return {header_location.file, rows[row].line}; }

private:
  struct Row {
    int line;
    std::vector<std::string> cells;
  };
  Location header_location;
  char separator = ',';
  bool has_decimal_comma = false;
  std::vector<std::string> header;
  std::vector<std::string> names;
  std::vector<Row> rows;
};

} // namespace shoal
