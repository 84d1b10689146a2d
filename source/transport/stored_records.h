/// ADCIRC's files of results.
#pragma once

#include "input/netcdf/netcdf_reader.h"
#include "input/text/text_file.h"
#include <shoal/mesh/coarse_mesh.h>

namespace shoal {

/// Reads ADCIRC's fort.63 or fort.64 a record at a time: full text, sparse text or netCDF.
class StoredRecords {
public:
  /// `variables` are the netCDF names of its columns.
  StoredRecords(const Path &path, const Location &cited, const MeshFile &mesh,
                const std::vector<std::string> &variables);

  /// False after the last record.
  bool next();
  /// Throws an InputError that names the file.
  [[noreturn]] void fail(const std::string &message) const;

  /// Counted from 1.
  std::size_t record = 0;
  /// Of that record [s].
  double time = 0;
  /// By column and point of the mesh. NaN is dry.
  std::vector<std::vector<double>> values;

private:
  void read_text();

  Path path;
  const MeshFile &mesh;
  std::vector<std::string> variables;
  std::optional<TextFile> text;
  std::optional<NetcdfReader> netcdf;
  std::vector<double> times;
  std::size_t promised = 0;
};

} // namespace shoal
