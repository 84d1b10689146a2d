#pragma once

#include "schemes/gwce/galerkin/rates.h"

namespace shoal::gwce {

/// How long a step each cell can take. The greatest eigenvalue of a cell's own matrices bounds that of the mesh.
class StepLimits {
public:
  StepLimits(Rates &rates, const SolverSetup &setup);

  /// For each owned cell, 1 / (its longest stable step). Collective.
  std::vector<double> cell_rates(double time, const Flow &flow);

private:
  Rates &rates;
  const Problem &problem;
  /// The part of the gravity waves' speed that counts.
  double waves;
  /// For each boundary face, the most that <v, v> can be of (v, v) on its cell.
  std::vector<double> traces;
};

} // namespace shoal::gwce
