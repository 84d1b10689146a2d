#pragma once

#include <string>
#include <string_view>
#include <vector>

// What the text of a table's lines and titles means.
namespace shoal {

/// Splits a line into trimmed cells, without any empty ones at its end. False if it ends inside quotes.
bool split_cells(std::string_view line, char separator, std::vector<std::string> &cells);

/// What a column's title says, as in "Level (ft)", "time [h]" or "flow_cfs".
struct ColumnTitle {
  explicit ColumnTitle(std::string_view title);

  /// In lower case, and "t", "x", "y" or "name" for their synonyms.
  std::string name;
  std::string unit;
  bool unit_may_be_remark = false;
};

/// How many of the titles from `first` on are year, month, day, hour, minute and second; 0 if fewer than three are.
std::size_t count_date_parts(const std::vector<std::string> &titles, std::size_t first);
/// True for a blank, and for the words with which agencies and programs mark a missing value.
bool is_gap_word(std::string_view cell);
/// True for the row under the header of a USGS file, which gives widths and types, as in "5s", "20d" and "14n".
bool is_rdb_format(const std::vector<std::string> &cells);

/// A series of a USGS file, whose column is called "69928_00060".
struct UsgsSeries {
  /// From the comments above the header, or else by the parameter's code. All is empty if the title is no such name.
  UsgsSeries(const std::string &title, const std::vector<std::string> &comments);

  std::string code, quantity, unit;
};

} // namespace shoal
