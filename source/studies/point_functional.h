#pragma once

#include "discretization/finite_element_solver.h"
#include "output/quantities/tally.h"

namespace shoal {

/// A quantity at a gauge, to first order about the run that has been made: it changes by `factor` times what the
/// functional does.
struct Linearised {
  PointFunctional functional;
  double factor = 1;
  /// What is taken off the functional, if anything.
  std::optional<PointFunctional> baseline = {};
};

/// The tally must have a value, and the quantity must outlive the result.
Linearised linearised(const QuantityOfInterest &quantity, const Tally &tally, Vec2 point, double datum);

} // namespace shoal
