#pragma once

#include "mesh/grid/unrolled_nodes.h"
#include "output/formats/adcirc_netcdf.h"
#include "output/switched_kind.h"
#include <shoal/base/key_map.h>
#include <shoal/base/mpi.h>
#include <shoal/mesh/mesh.h>
#include <shoal/output/observer.h>

namespace shoal {

/// The value of a dry node or station in ADCIRC's files.
constexpr double adcirc_dry = -99999;

inline bool is_wet_for_adcirc(const Problem &problem, const Water &water) {
  return problem.equations.flow_depth(water) > problem.dry_depth && water.depth != 0;
}

/// The two lines that start each of ADCIRC's text files. Their length does not depend on `records`.
std::string adcirc_header(double records, std::size_t rows, double interval, std::size_t columns);

/// A grid's nodes as ADCIRC's files list them: as the mesh file does if they are its own, and otherwise by their keys.
/// Calls are collective.
class AdcircNodes {
public:
  AdcircNodes() = default;
  AdcircNodes(const Mesh &mesh, const Grid &grid);

  /// On rank 0, the values of all ranks' nodes in that order.
  template <typename Value> std::vector<Value> gathered(const Grid &grid, std::span<const Value> values) const {
    const UnrolledNodes nodes(grid);
    return in_order<Value>(nodes, [&](Index i) { return values[nodes.original(i)]; });
  }
  /// A fort.14, unless the mesh file serves.
  void write_mesh(View &view, const Path &path) const;

  /// On rank 0, the mesh with its quadrilaterals cut in two, in an order that does not depend on the ranks.
  AdcircNetcdf::Triangles triangles(View &view) const;

  /// On rank 0.
  std::vector<long> labels;

private:
  template <typename Value, typename At> std::vector<Value> in_order(const UnrolledNodes &nodes, const At &at) const {
    struct Entry {
      Key key;
      Value value;
    };
    std::vector<Entry> mine;
    for (const Index i : nodes.owned()) mine.push_back({nodes.key(i), at(i)});
    std::vector<Value> all(mpi::is_root() ? labels.size() : 0);
    for (const Entry &entry : mpi::gather(mine)) all[rows.find(entry.key)] = entry.value;
    return all;
  }

  /// On rank 0, each cell's number of corners, and then their rows.
  std::vector<std::array<Index, 5>> gathered_cells(const Grid &grid) const;

  KeyMap rows;
  bool are_of_file = false;
};

/// The kind of ADCIRC's files that have a value at each node.
class NodalKind : public SwitchedKind {
public:
  using SwitchedKind::SwitchedKind;

  void check(const Mesh &mesh, int /*adaptive_levels*/) const final {
    if (is_wanted() && mesh.settings.local_refinements)
      mesh.settings.section.fail(
          "Local refinements", "leaves hanging nodes, which ADCIRC files cannot hold. Write VTU or netCDF snapshots "
                               "instead, and set 'Output/ADCIRC files', 'ADCIRC netCDF' and 'ADCIRC maxima' to false.");
  }
};

inline bool has_adcirc_netcdf(const OutputSettings &output) {
  return snapshot_flag(output, "ADCIRC netCDF", "Writes fort.63.nc, fort.64.nc, maxele.63.nc and maxvel.63.nc.");
}

} // namespace shoal
