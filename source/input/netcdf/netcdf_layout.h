#pragma once

#include <shoal/base/files.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace shoal {

/// Where the values of a classic netCDF file (CDF-1, 2 or 5) lie. The library does not tell, and gives zeros for those
/// that a file is too short to hold.
class ClassicLayout {
public:
  /// Nothing if the file is of another format. A header that is cut short is an InputError.
  static std::optional<ClassicLayout> of(const Path &path);

  /// The size of a file that holds the variable with this id up to the value with these indices.
  double size_through(std::size_t variable, const std::vector<std::size_t> &indices) const;
  /// The size of a file that holds every variable, with so many records.
  double size_with(double records) const;
  /// Makes the file end after so many records.
  void keep_records(const Path &path, std::uint64_t count) const;

  double n_records = 0;
  double file_size = 0;

private:
  struct Variable {
    /// 0 along the records.
    std::vector<double> shape;
    double begin = 0, value_size = 0;

    bool has_records() const { return !shape.empty() && shape[0] == 0; }
    /// Of the whole, or of one record.
    double size() const;
  };
  std::vector<Variable> variables;
  double record_size = 0;
  int count_bytes = 4;
};

} // namespace shoal
