#pragma once

#include "discretization/finite_element_solver.h"
#include "schemes/gwce/galerkin/adjoint/stored_run.h"
#include "schemes/gwce/galerkin/rates.h"

namespace shoal::gwce {

/// The dual weighted residual method of Becker and Rannacher (2001), as in deal.II's step-14 but in time too. The
/// adjoint has one degree more than the run, and Runge and Kutta's classical steps. doc/error_bars.md has the
/// formulas. Collective.
GoalError goal_error_of(Rates &rates, StoredRun &run, const PointFunctional &functional);

} // namespace shoal::gwce
