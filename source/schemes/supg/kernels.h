#pragma once

#include "explicit/nodes/triangles.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

/// Explicit SUPG (Bonet, Nigro, Storti and Idelsohn) for U = (level, discharge) on linear triangles. With the residual
/// R, the flux Jacobians A and P(V) = (tau A . grad N, V), a stage solves
///   (M + beta P) U_t = -(N, R) - P(R) - boundary terms - (nu grad N, grad U)
/// by a few corrections of the lumped solution. doc/methods.md has the rest.
namespace shoal::supg {

/// The level counts from the datum and includes the head. The depth is the flow depth.
struct State {
  double level, depth;
  Vec2 velocity;
};
/// Three numbers that go like U, padded to a record.
struct Triple {
  double level;
  Vec2 discharge;
  double unused = 0;
};

/// What the flux Jacobians of a triangle need: its mean velocity, g D and tau.
struct MeanState {
  Vec2 velocity;
  double squared_celerity, tau;
};

struct Tables {
  explicit Tables(const Forcing &forcing) : forcing(forcing) {}

  /// The solver's, in the order of these tables.
  const Forcing &forcing;
  Equations equations;
  double datum = 0;
  double smagorinsky = 0;
  double beta = 0;
  /// Of shock capturing; below 0 if there is none.
  double threshold = -1;

  Triangles triangles;
  /// The cell's least height, its area times Smagorinsky's coefficient, its viscosity, and the part of its consistent
  /// mass that shock capturing leaves.
  Column size, mixing_area, viscosity, consistency;
  /// (f size)^2, if there is rotation.
  Column rotation;
  /// Each is empty if no later sweep of the stage needs it.
  Array<Triple> residuals;
  Array<MeanState> jacobians;

  /// The mass is 0 at ghosts and padding. The bed counts from the datum.
  Column mass, bed;
  /// The node's rate is stiffness * (c + |u|) + viscous_rate, and more for friction.
  Column stiffness, viscous_rate;
  /// Depth and discharge, now and at the start of the step.
  Array<Triple> values, start;
  Array<State> states;
  /// The sources at the nodes, the right side, what find_defect() gives, and U_t.
  Array<Triple> sources, load, defect, rates;
};

struct Survey {
  double rate, least_depth;
};

struct Kernels {
  /// Fills in `states`.
  Survey (*show)(Tables &);
  /// Also clears `load`. Returns the volume of rain per second.
  double (*find_sources)(Tables &);
  /// load -= (N, R) + P(R) + (nu D grad u, grad N).
  void (*add_residuals)(Tables &);
  /// Adds the shock viscosity's term to `load`, given the lumped `rates`.
  void (*capture_shocks)(Tables &);
  /// defect = (M_L - M - beta P) rates.
  void (*find_defect)(Tables &);
  /// rates = load / mass; or (load + defect) / mass, which clears `defect`.
  void (*divide)(Tables &, bool with_defect);
  /// As in Stage.
  void (*finish_stage)(Tables &, double kept, double step);
};

} // namespace shoal::supg
