#pragma once

#include "input/grids/gridded_data.h"
#include "input/netcdf/netcdf_axes.h"

namespace shoal {

/// Where the values of a netCDF variable lie.
class NetcdfLattice {
public:
  /// The lattices in use, by their coordinates' names and their record, so that variables share them.
  using Shared = std::map<std::pair<std::string, std::size_t>, std::weak_ptr<const Lattice>>;

  NetcdfLattice(std::shared_ptr<const NetcdfReader> reader, const std::string &name, const GridRequest &request,
                std::shared_ptr<Shared> shared);

  /// True for a station too.
  bool has_coordinates() const {
    return !axes.x || (axes.y && !axes.x->coordinate.empty() && !axes.y->coordinate.empty());
  }
  std::size_t n_records() const { return axes.time ? dimensions[axes.time->dimension].size : 1; }
  bool moves() const { return has_moved; }
  Lattice::Pointer lattice(std::size_t record) const;
  /// Of any variable along these dimensions.
  std::vector<double> read(const std::string &variable, std::size_t record, const Window &window) const;

  const NetcdfAxes axes;
  /// That of its grid mapping.
  Crs::Pointer stated_crs;

private:
  Crs::Pointer read_crs() const;
  std::vector<double> coordinates(const NetcdfAxes::Axis &axis, std::size_t record) const;
  Coordinates find_system() const;
  std::vector<std::array<std::size_t, 3>> triangles() const;
  Lattice::Pointer make_lattice(std::size_t record) const;

  std::shared_ptr<const NetcdfReader> file;
  std::string name;
  FieldContext context;
  std::vector<NetcdfReader::Dimension> dimensions;
  std::shared_ptr<Shared> shared;
  Coordinates system;
  bool has_moved = false;
  mutable Lattice::Pointer latest;
};

} // namespace shoal
