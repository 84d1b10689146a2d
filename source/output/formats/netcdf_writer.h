#pragma once

#include <shoal/base/files.h>

#include <span>
#include <vector>

namespace shoal {

/// A netCDF file that one rank writes. Every failure is a RunError that names it.
class NetcdfWriter {
public:
  using Attributes = std::vector<std::pair<const char *, std::string>>;

  explicit NetcdfWriter(Path path) : path(std::move(path)) {}
  NetcdfWriter(const NetcdfWriter &) = delete;
  NetcdfWriter &operator=(const NetcdfWriter &) = delete;
  ~NetcdfWriter();

protected:
  /// Opens the file that is there, or else makes a new one, ready for definitions.
  void open(bool exists);
  void check(int status) const;
  int dimension(const std::string &name, std::size_t size) const;
  /// Attributes that are empty are left out.
  int define(const std::string &name, int type, const std::vector<int> &dimensions, const Attributes &attributes) const;
  void attribute(int variable, const char *name, const std::string &text) const;
  void number(int variable, const char *name, int type, double value) const;
  int id_of(const std::string &variable) const;
  /// Ends a record, and brings the file to the disk.
  void put_time(std::size_t record, double time) const;

  Path path;
  int file = -1;
};

} // namespace shoal
