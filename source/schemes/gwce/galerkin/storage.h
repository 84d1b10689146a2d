#pragma once

#include "discretization/finite_element_solver.h"
#include "schemes/gwce/galerkin/time_stepping.h"

// A Galerkin solver's state as a SavedState. Each cell has its unknowns and then its quadrature points in `details`, in
// deal.II's order for a cell that is turned like the grid's. So the layout is the same on any number of ranks.
namespace shoal::gwce {

/// What is stored.
struct Stored {
  Rates &rates;
  State &state;
  double &chosen_step;
};

/// Collective, like restore().
SavedState store(const Stored &stored, const Problem &problem);
void restore(const Stored &stored, const Problem &problem, const SavedState &saved);
SavedFunctions stored_functions();

} // namespace shoal::gwce
