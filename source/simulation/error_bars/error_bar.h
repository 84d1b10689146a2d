#pragma once

#include <shoal/output/summary.h>

namespace shoal {

/// A quantity's value on a mesh whose cells and steps have this size, in any unit.
struct MeshValue {
  double size, value;
};

/// A bound on the error of a value, or why there is none.
struct ErrorBar {
  double bar = not_a_number;
  std::string remark = {};
  /// The order of convergence that the meshes show, or NaN.
  double order = not_a_number;
};

/// Returns the bar of the value at `size`, which is one of the values. doc/error_bars.md has the method. `scale` is the
/// size of the numbers that it was found from, which sets their round-off. A change below `noise` need show no order.
ErrorBar error_bar(std::vector<MeshValue> values, double size, double scale, double noise = 0);

/// What a run has found on one mesh.
struct MeshResult {
  /// The size of its cells and steps, in any unit.
  double size;
  double cells;
  std::vector<Summary::Quantity> quantities;
  /// As in QuantityMeter.
  std::vector<double> resolutions;
  /// By the gauge's name: its level against the time.
  std::map<std::string, std::vector<Vec2>> curves;
};

/// Returns the quantities of `result` with the bars that `all` give, of which it is one.
std::vector<Summary::Quantity> with_error_bars(const MeshResult &result, const std::vector<MeshResult> &all);
/// Returns plots of each quantity against the meshes, with its bar, and of the meshes' levels at each gauge. The
/// quantities are those of the mesh with this many cells.
std::vector<Plot> plots_of_meshes(const std::vector<Summary::Quantity> &quantities, double cells,
                                  std::vector<MeshResult> all, std::optional<double> start_date);

} // namespace shoal
