#pragma once

#include "input/netcdf/netcdf_reader.h"

namespace shoal {

/// Which of a variable's dimensions are x, y and time, by the CF conventions' chapters 4 and 5.
struct NetcdfAxes {
  struct Axis {
    std::size_t dimension;
    /// The variable that holds its coordinates; empty if there is none.
    std::string coordinate;
  };

  /// With `prefers_degrees`, a lattice that has both longitudes and other coordinates goes by the longitudes.
  /// `named` is empty, or the variables of x and y.
  NetcdfAxes(const NetcdfReader &file, const std::string &variable, bool prefers_degrees,
             const std::vector<std::string> &named);

  /// x and y lie along one dimension.
  bool is_on_nodes() const { return x && y && x->dimension == y->dimension; }

  /// x and y come together.
  std::optional<Axis> x, y, time;
  /// The coordinates are given at every point of the lattice.
  bool is_curved = false;
  bool in_degrees = false;

private:
  void take_coordinates(const NetcdfReader &file, const std::string &variable, const std::vector<std::string> &named);
};

/// The variable that lists the corners of UGRID's triangles; empty if there is none.
std::string triangle_table(const NetcdfReader &file);

/// By its name or standard name; or if `name` is empty, the file's one variable of data. Nothing if it has none.
std::optional<std::string> pick_variable(const NetcdfReader &file, const std::string &name, const Location &cited);

} // namespace shoal
