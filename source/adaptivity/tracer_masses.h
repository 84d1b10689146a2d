/// Keeps tracers' masses through a change of mesh.
#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal {

/// The volume of the water, and the mass of each value that is merged by volume, before a change of mesh. Calls are
/// collective.
class TracerMasses {
public:
  /// Measures them on the old grid.
  TracerMasses(const Grid &grid, const std::vector<Water> &water, const SavedParts &parts);

  /// True if no part is merged by volume.
  bool is_empty() const { return masses.empty(); }
  /// Gives the parts these masses again. Each cell of the new grid has `volumes`, where it came with `old_volumes`.
  void restore(const Grid &grid, const std::vector<double> &volumes, const std::vector<double> &old_volumes,
               SavedParts &parts) const;

private:
  double total_volume;
  std::map<std::string, std::vector<double>> masses;
};

} // namespace shoal
