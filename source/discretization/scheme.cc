#include <shoal/discretization/scheme.h>
#include <shoal/physics/boundary_points.h>

namespace shoal {

void Ledger::record_outflow(BoundaryPoints &boundary, Index point, double volume) {
  if (volume == 0) return;
  inflow[boundary.points[point].boundary] += -volume;
  boundary.outflow[point] += volume;
}

bool is_as_published(const Section &section) {
  return section.top().subsection("Scheme").flag(
      "As published", false, "Runs the method of the paper, with its misprints put right and none of our additions.");
}

StepLimit step_limit_of(double rate, double safety) {
  rate = mpi::max(std::isnan(rate) ? infinity : rate);
  return rate < infinity ? StepLimit{safety / rate, 1 / rate} : StepLimit{not_a_number, not_a_number};
}

std::string objection_to_half_linear(const Equations &equations) {
  return equations.advection && !equations.finite_amplitude
             ? "it has no advection without finite amplitude. Set 'Physics/Advection = false' too."
             : "";
}

} // namespace shoal
