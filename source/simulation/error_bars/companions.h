// The runs on other meshes that give a run its error bars.
#pragma once

#include "simulation/case.h"
#include "simulation/error_bars/error_bar.h"

namespace shoal {

/// Returns the sizes of their cells and steps, over the case's own. They are coarser where the mesh allows it.
std::vector<double> companion_sizes(const Case &the_case);
/// Says what they are and what they cost.
std::string describe_companions(const Case &the_case);
/// Runs them. One that breaks down or is refused is left out. Collective.
std::vector<MeshResult> run_companions(const Case &the_case);
/// Fails unless the case can have error bars, and gives it quantities if it names none.
void prepare_for_error_bars(Case &the_case);

} // namespace shoal
