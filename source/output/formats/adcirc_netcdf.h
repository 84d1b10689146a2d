#pragma once

#include "output/formats/netcdf_writer.h"
#include <shoal/input/field.h>

namespace shoal {

/// One of ADCIRC's netCDF files of nodal results, such as fort.63.nc or maxele.63.nc.
class AdcircNetcdf : NetcdfWriter {
public:
  struct Variable {
    std::string name, long_name, standard_name, unit;
    bool varies_in_time = true;
  };
  struct Triangles {
    std::vector<Vec2> points;
    /// Below the datum [m].
    std::vector<double> depths;
    /// Nodes count from 1.
    std::vector<std::array<int, 3>> elements;
  };

  /// Makes a new file. `interval` is that of its records [s].
  AdcircNetcdf(const Path &path, const Triangles &mesh, const std::vector<Variable> &variables,
               const FieldContext &context, double interval);
  /// Opens the file that an earlier part of the run has begun.
  explicit AdcircNetcdf(const Path &path) : NetcdfWriter(path) { open(true); }

  void write(const Variable &variable, std::size_t record, std::span<const double> values) const;
  using NetcdfWriter::put_time;

private:
  /// Returns the dimension of the nodes.
  int define_mesh(const Triangles &mesh, const FieldContext &context) const;
};

} // namespace shoal
