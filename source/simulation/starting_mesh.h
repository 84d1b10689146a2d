#pragma once

#include "simulation/model.h"

namespace shoal {

/// The mesh on which an adapted run writes the files that cannot follow its own. It has the case's triangles, where
/// those were cut only to be adapted.
class StartingMesh {
public:
  /// Collective, like average().
  explicit StartingMesh(const Case &the_case);

  /// By cell of `grid`, ghosts included. The volume, the momentum and the tracers' masses are those of the model. The
  /// level is that of the wet part.
  struct Means {
    std::vector<Water> water;
    std::vector<std::vector<double>> tracers;
  };
  Means average(const Model &model, View &view) const;

  const Mesh &mesh() const { return uncut ? *uncut : own; }

private:
  const Mesh &own;
  std::optional<Mesh> uncut;
  /// By cell of `own`, if there is an uncut mesh.
  std::vector<Index> triangles;

public:
  const Grid grid;
};

/// Shows the observer the model's means on the starting mesh: in its cells, or with `at_nodes` at its nodes too.
std::unique_ptr<Observer> on_starting_mesh(std::unique_ptr<Observer> observer, const StartingMesh &start,
                                           const Model &model, bool at_nodes);

} // namespace shoal
