/// Reading netCDF files.
#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>

#include <optional>
#include <vector>

namespace shoal {

/// A netCDF file open for reading. Every failure is an InputError that names it.
class NetcdfReader {
public:
  /// With a `group`, it sees only that part of the file.
  NetcdfReader(const Path &path, const Location &cited, const std::string &group = "");
  NetcdfReader(const NetcdfReader &) = delete;
  NetcdfReader &operator=(const NetcdfReader &) = delete;
  ~NetcdfReader();

  /// True if the file starts as a netCDF file does.
  static bool recognises(const Path &path);

  /// An axis of a variable.
  struct Dimension {
    /// As the file has it.
    std::string name;
    /// The number of entries along it.
    std::size_t size;
  };
  /// The names of all of them.
  std::vector<std::string> variables() const;
  /// The slowest first.
  std::vector<Dimension> dimensions(const std::string &variable) const;
  /// False for characters and strings.
  bool is_numeric(const std::string &variable) const;
  /// Empty if there is none. The file's own attributes are those of the variable with no name.
  std::string text_attribute(const std::string &variable, const char *attribute) const;
  /// Nothing unless the variable has it, and it is one number.
  std::optional<double> number_attribute(const std::string &variable, const char *attribute) const;

  /// The whole variable, or one index of its first dimension. Values are unpacked, and missing ones become NaN.
  std::vector<double> read(const std::string &variable, std::optional<std::size_t> record = std::nullopt) const;
  /// Likewise `count` values from `start` along each dimension.
  std::vector<double> read(const std::string &variable, const std::vector<std::size_t> &start,
                           const std::vector<std::size_t> &count) const;

  /// The rows of a variable of characters, or its strings.
  std::vector<std::string> read_texts(const std::string &variable) const;

  /// The file, with no line.
  Location location() const { return {name}; }
  /// Throws an InputError that names the file.
  [[noreturn]] void fail(const std::string &message) const { throw InputError({name}, message); }

private:
  void check(int status) const;
  int id_of(const std::string &variable) const;

  std::string name;
  /// The first is the group, and the second the file that holds it.
  int file = -1, root = -1;
  /// Only for a file that is cut short.
  std::shared_ptr<const class ClassicLayout> layout;
};

} // namespace shoal
