/// Reading text, with errors that name the line.
#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <fstream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct UConverter;

namespace shoal {

/// Reads a text file line by line, as UTF-8. The file may be UTF-8 with or without a mark, UTF-16 or Windows-1252, with
/// any kind of line end.
class TextFile {
public:
  /// `cited` is where the file was named, for the error if it cannot be read.
  explicit TextFile(const Path &path, const Location &cited = {});

  /// False at the end of the file.
  bool next_line(std::string &line);
  /// The next line that is not blank. Fails at the end of the file, saying that `expected` is missing.
  std::string need_line(std::string_view expected);
  /// A record of a Fortran list-directed read: `count` numbers from the next lines, the rest of the last one ignored.
  std::vector<double> need_numbers(std::size_t count, std::string_view expected);
  /// A record of one number.
  double need_number(std::string_view expected) { return need_numbers(1, expected)[0]; }
  /// Up to `most` numbers from the start of the next line that is not blank. They end at the first word that is
  /// no number. Fewer than `least` are an InputError.
  std::vector<double> need_row(std::size_t least, std::size_t most, std::string_view expected);
  /// The same into `numbers`, whose size is the most. Returns how many there were.
  std::size_t need_row(std::size_t least, std::span<double> numbers, std::string_view expected);
  /// A number of things that follow in this file: whole, not negative, and no more than the file has room for.
  std::size_t checked_count(double count, std::string_view things) const;

  /// Passes over this many lines that are not blank, as need_row() would.
  void skip_rows(std::size_t count, std::string_view expected);

  /// True if only blanks remain.
  bool at_end();
  /// True if the last line read had no line end.
  bool ended_abruptly() const { return abrupt; }

  /// The number of the last line read, from 1.
  int line() const { return line_number; }
  /// The file and that line.
  Location location() const { return {name, line_number}; }
  /// Throws an InputError there.
  [[noreturn]] void fail(const std::string &message) const { throw InputError(location(), message); }

private:
  /// Reads more of the stream behind what is left of the buffer. False if there is no more.
  bool refill();
  /// The next line, which lasts until the next call. False at the end of the file.
  bool view_line(std::string_view &line);
  std::string_view view_row(std::string_view expected);
  /// The line without the characters that editors hide.
  std::string cleaned(std::string_view line) const;

  std::string name;
  /// What has been read from the stream, and how much of that has been used.
  std::string buffer;
  std::size_t used = 0;
  /// The last line that needed cleaning.
  std::string row;
  std::ifstream stream;
  /// From the first block that is not ASCII on.
  std::shared_ptr<UConverter> converter;
  std::size_t bytes = 0;
  int line_number = 0;
  bool abrupt = false;
};

/// Fails unless the path is a readable file, suggesting a similar name in its folder.
void require_file(const Path &path, const Location &cited);

} // namespace shoal
