#include <shoal/explicit/flat_solver.h>

namespace shoal {

void FlatSolver::sample_forcing(double time, std::size_t size, std::span<const Index> slots, Forcing::Part parts) {
  forcing_slots = slots;
  std::vector<Vec2> points(size > 0 ? size : places.size(), problem.inner_point);
  for (Index place = 0; place < (slots.empty() ? places.size() : slots.size()); ++place)
    points[slots.empty() ? place : slots[place]] = places[place];
  forcing = Forcing(problem, points, time, parts);
}

void FlatSolver::set_infiltration(const std::vector<double> &parts) {
  forcing.infiltrated.resize(forcing.all().end);
  for (Index place = 0; place < (forcing_slots.empty() ? parts.size() : forcing_slots.size()); ++place)
    forcing.infiltrated[forcing_slots.empty() ? place : forcing_slots[place]] = parts[place];
}

} // namespace shoal
