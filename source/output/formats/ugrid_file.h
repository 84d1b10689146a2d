/// Writing netCDF files.
#pragma once

#include "mesh/grid/unrolled_nodes.h"
#include "output/formats/netcdf_writer.h"
#include <shoal/mesh/grid.h>

#include <optional>
#include <span>

namespace shoal {

class Crs;

/// A netCDF file of the UGRID and CF conventions, which rank 0 writes a rank's share at a time. Calls are collective.
class UgridFile : NetcdfWriter {
public:
  /// Where values lie, in UGRID's words: its face is the grid's cell, and its edge the grid's face.
  enum class Place { node, face, edge };
  /// One field of the file.
  struct Variable {
    /// Its netCDF name, and its attributes `long_name` and `units`.
    std::string name, long_name, unit;
    /// What it has a value for.
    Place place;

    /// If false, it has no time axis.
    bool varies_in_time = true;
    /// From CF's table; empty if that has none.
    std::string standard_name = {};
  };

  /// With `resuming`, the file exists. It keeps its order of nodes and cells, whatever the ranks are now.
  UgridFile(Path path, const Grid &grid, const std::vector<Variable> &variables, std::optional<double> start_date,
            bool resuming, std::shared_ptr<const Crs> crs = {});

  /// `values` go by node, cell or face of the grid. NaN is written as missing.
  void write(const Variable &variable, std::size_t record, std::span<const double> values);
  /// Ends a record.
  void write_time(std::size_t record, double time);

private:
  void define_all(const std::vector<Variable> &variables, std::optional<double> start_date, std::size_t corners) const;
  void define_field(const Variable &v) const;
  void add_new_fields(std::vector<Variable> variables);
  void define_crs() const;
  void write_mesh(std::size_t corners);
  void put(const std::string &name, Place place, std::optional<std::size_t> record, std::size_t width,
           std::span<const double> values);
  /// Of each node or cell of the grid: its index in the order in which the ranks send them.
  std::vector<double> numbering(Place place) const;
  void find_rows();
  void order_nodes();
  std::vector<Key> owned_keys(Place place) const;

  const Grid &grid;
  UnrolledNodes nodes;
  std::shared_ptr<const Crs> crs;

  /// By place: the index in the grid, or in `nodes`, of each entry that this rank owns, and the number on all ranks.
  std::array<std::vector<Index>, 3> owned;
  std::array<std::size_t, 3> totals{};
  /// On rank 0: the file's row of each entry, in the order in which the ranks send them. Empty if that is its order.
  std::array<std::vector<Index>, 3> rows;
  bool has_edges = false;
};

} // namespace shoal
