/// @file
/// What solvers and observers save for a checkpoint or a change of mesh.
#pragma once

#include <shoal/base/arrays.h>

#include <map>
#include <span>
#include <string>

namespace shoal {

/// `width` numbers for each node or cell of a grid, ghosts included.
struct Block {
  /// It is 0 if the block is not used.
  unsigned width = 0;
  /// Row by row.
  std::vector<double> values;

  Block() = default;
  /// With every number set to `fill`.
  Block(Index rows, unsigned width, double fill = 0) : width(width), values(std::size_t{rows} * width, fill) {}
  /// @{
  /// The row's first number. The row is not checked.
  double *operator[](Index row) { return values.data() + std::size_t{row} * width; }
  const double *operator[](Index row) const { return values.data() + std::size_t{row} * width; }
  /// @}
};

/// All that a solver or an observer needs to go on, in a form that checkpoints and refinement handle without knowing
/// its owner.
struct SavedState {
  /// If the scheme has its depth at the nodes, that is the first number. Refinement interpolates the others.
  Block nodes;
  /// Otherwise the depth is the first number here. Refinement conserves the integral of each.
  Block cells;
  /// What else belongs to a cell. Refinement leaves NaN in the cells that it changes.
  Block details;
  /// The numbers that belong to no place, which are the same on every rank. set() adds them under a name.
  std::vector<double> scalars;
  /// False if the mesh has changed since it was saved. A solver may also set it so in initial_state().
  bool same_mesh = true;
  /// How cells that are merged get their values: as a mean by area, as a mean by the water's volume, or the greatest.
  enum class Merging { by_area, by_volume, greatest } merging = Merging::by_area;
  /// The version of the layout. An owner raises it when it changes what a column or a name means, and so can tell a
  /// state that was saved before the change.
  int version = 1;
  /// Where each named number, or list of numbers, stands in `scalars`.
  std::map<std::string, Range> names = {};

  /// @{
  /// Stores a number or a list under this name. If the name is taken, the length must be the same as before.
  void set(const std::string &name, double value) { set(name, std::span(&value, 1)); }
  void set(const std::string &name, std::span<const double> values);
  /// @}
  /// @{
  /// Returns what set() has stored. It is an InputError if there is no such name.
  double number(const std::string &name) const;
  std::span<const double> list(const std::string &name) const;
  /// @}
  /// Returns a copy whose blocks have their widths, but no rows.
  SavedState without_rows() const;
};

/// The saved states of a run's solver, tracers and observers, by name.
using SavedParts = std::map<std::string, SavedState>;

} // namespace shoal
