/// A flow that is read, not computed.
#pragma once

#include "mesh/grid/locator.h"
#include "transport/settings.h"
#include <shoal/discretization/scheme.h>
#include <shoal/mesh/mesh.h>

namespace shoal {

/// Plays stored ADCIRC fields back in place of a scheme, on their own mesh or interpolated to another.
class StoredFlow final : public Scheme {
public:
  /// Reads the files through once, to check them before anything is written.
  StoredFlow(const TransportSettings &settings, const MeshSettings &target);

  std::string objection(const Problem &problem, const Mesh &mesh, const Usage &usage) const override;
  std::string signature(const Problem &problem) const override;
  std::unique_ptr<Solver> solver(const SolverSetup &setup) const override;

  /// The points of the stored mesh round a place, with their weights.
  using Stencil = std::array<std::pair<Index, double>, 3>;
  /// For a place in the mesh's coordinates.
  Stencil stencil(Vec2 point) const;
  /// The stored mesh's, interpolated.
  Field bed() const;

  /// They must outlive this.
  const TransportSettings &settings;
  /// The one that the records belong to.
  MeshFile mesh;
  /// Of the records [s].
  std::vector<double> times;

private:
  Grid cells;
  std::optional<Locator> locator;
};

} // namespace shoal
