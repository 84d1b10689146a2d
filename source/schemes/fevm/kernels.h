#pragma once

#include "explicit/nodes/nodal_balance.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

/// The finite element/volume method of Yoshioka, Unami and Fujihara: Galerkin continuity for the depth at the nodes,
/// and upwind finite volumes for the discharge in the triangles.
namespace shoal::fevm {

/// The level counts from the datum and includes the head. The depth is the flow depth.
struct Surface {
  double level, depth;
  Vec2 unused;
};

struct Tables {
  explicit Tables(const Forcing &node_forcing) : node_forcing(node_forcing) {}

  /// The solver's, which has the volumes and the head.
  const Forcing &node_forcing;
  Equations equations;
  double datum = 0;
  /// The paper's scheme: no viscosity in continuity, and no guard for thin water or stiff friction.
  bool as_published = false;

  Triangles triangles;
  /// Across the edge opposite each node: the next triangle, or the same one at the boundary. `inner` is 0 there.
  std::array<Array<Index>, 3> beyond;
  /// A quadrilateral is cut along both diagonals, so two triangles lie beyond its side, and each gets half. Where only
  /// one does, this is that one again. Empty if the mesh has only triangles.
  std::array<Array<Index>, 3> also_beyond;
  std::array<Array<float>, 3> inner;
  /// As Problem::local_dry_depth() gives it.
  Column dry_depth;
  /// The least height; infinite for padding.
  Column size;
  /// 1 for this rank's triangles, else 0.
  Array<float> owned;
  /// Now, and at the start of the step.
  Column discharge_x, discharge_y, start_x, start_y;
  /// The momentum that each triangle gains per second.
  Column gain_x, gain_y;
  Column viscous_x, viscous_y;
  /// How fast friction brings the discharge to its balance.
  Column drag;
  Forcing cell_forcing;

  /// The mass is 0 at ghosts and padding. The bed counts from the datum.
  Column mass, bed, depth, start_depth;
  Array<Surface> surface;
  NodalBalance balance;
};

struct Kernels {
  /// Fills in the gains of momentum, and the volumes of `balance`.
  void (*find_fluxes)(Tables &, double step);
  /// These finish a stage, the depths first. They return the least depth, and the greatest speed over size.
  double (*step_depths)(Tables &, double kept);
  double (*step_discharges)(Tables &, double kept, double step, bool finds_rate);
  /// Stores each triangle's speed over size, and returns the greatest.
  double (*find_rates)(const Tables &, Column &rates);
};

} // namespace shoal::fevm
