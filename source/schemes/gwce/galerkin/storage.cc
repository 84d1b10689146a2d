#include "schemes/gwce/galerkin/storage.h"
#include "fem/mesh/places.h"

namespace shoal::gwce {
namespace {

/// The saved fields, in their order.
struct Fields {
  explicit Fields(const Stored &stored)
      : scalars{&stored.state.now.level, &stored.state.level_rate, &stored.rates.radiation,
                &stored.rates.boundary.excess},
        pairs{&stored.state.staggered.discharge, &stored.state.now.discharge, &stored.rates.recovery.flux},
        at_points{&stored.state.staggered.defect, &stored.state.now.defect} {}

  static constexpr Index per_dof = 10, per_point = 4;
  std::array<VectorType *, 4> scalars;
  std::array<VectorType *, 3> pairs;
  std::array<QuadratureVectors *, 2> at_points;
};

/// Calls use(name, numbers) for each saved list of numbers.
template <typename Use> void for_numbers(const Stored &stored, const Use &use) {
  Recovery::Totals &totals = stored.rates.recovery.totals;
  const auto of_pairs = [&](const char *name, std::span<Vec2> pairs) {
    std::vector<double *> numbers;
    for (Vec2 &pair : pairs) numbers.insert(numbers.end(), {&pair.x, &pair.y});
    use(name, numbers);
  };
  use("last step", {&stored.state.last_step});
  use("chosen step", {&stored.chosen_step});
  use("time of the flux", {&stored.rates.recovery.flux_time});
  of_pairs("flux by boundary", totals.flux);
  of_pairs("stress by boundary", totals.stresses);
  of_pairs("initial momentum", {&totals.initial_momentum, 1});
  of_pairs("advected momentum", {&totals.forces.advected, 1});
  of_pairs("momentum from pressure", {&totals.forces.pressure, 1});
  of_pairs("momentum from forces", {&totals.forces.forces, 1});
}

Vec2 pair_from(const double *numbers) { return {numbers[0], numbers[1]}; }

void restore_fields(const Stored &stored, const SavedState &saved) {
  const fem::Spaces &spaces = stored.rates.spaces;
  const fem::Places places(spaces.domain);
  const auto at_dof = [&](Index cell, Index k) {
    return saved.details[cell] + Fields::per_dof * places.of_dof(cell, k);
  };
  const Fields fields(stored);
  for (Index f = 0; f < fields.scalars.size(); ++f)
    *fields.scalars[f] = spaces.interpolate([&](Index cell, Index k) { return at_dof(cell, k)[f]; });
  for (Index f = 0; f < fields.pairs.size(); ++f)
    *fields.pairs[f] = spaces.interpolate_pairs(
        [&](Index cell, Index k) { return pair_from(at_dof(cell, k) + fields.scalars.size() + 2 * f); });
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell)
    for (Index q = 0; q < spaces.n_q_points(); ++q, ++point)
      for (Index f = 0; f < 2; ++f) {
        const Vec2 defect = pair_from(saved.details[cell] + Fields::per_dof * spaces.dofs_per_cell() +
                                      Fields::per_point * places.of_point(cell, q) + 2 * f);
        // A defect is that of one mesh, so a new cell starts without.
        (*fields.at_points[f])[point] =
            dealii::Tensor<1, 2>(to_point(!saved.same_mesh && std::isnan(defect.x) ? Vec2{} : defect));
      }
  if (!saved.same_mesh) stored.rates.radiation = 0;
}

} // namespace

// The level, and the components of both discharges.
SavedFunctions stored_functions() { return {Fields::per_dof, {0, 4, 5, 6, 7}}; }

SavedState store(const Stored &stored, const Problem &problem) {
  stored.rates.recovery.recover();
  stored.rates.recovery.sum_budget();
  const fem::Spaces &spaces = stored.rates.spaces;
  const Index first_point = Fields::per_dof * spaces.dofs_per_cell();
  SavedState saved;
  saved.details = {spaces.grid.n_cells(), first_point + Fields::per_point * spaces.n_q_points()};
  saved.set("datum", problem.datum);
  for_numbers(stored, [&](const char *name, const std::vector<double *> &numbers) {
    std::vector<double> values;
    for (const double *number : numbers) values.push_back(*number);
    saved.set(name, values);
  });
  const fem::Places places(spaces.domain);
  const Fields fields(stored);
  // Before the first step, some have never fetched their ghosts.
  for (const VectorType *field : fields.scalars) field->update_ghost_values();
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    for (Index k = 0; k < spaces.dofs_per_cell(); ++k) {
      double *next = saved.details[cell] + Fields::per_dof * places.of_dof(cell, k);
      const Index i = spaces.dofs(cell)[k];
      for (const VectorType *field : fields.scalars) *next++ = field->local_element(i);
      for (const VectorType *field : fields.pairs)
        for (Index c = 0; c < 2; ++c) *next++ = field->local_element(2 * i + c);
    }
    for (Index q = 0; q < spaces.n_q_points(); ++q, ++point) {
      double *next = saved.details[cell] + first_point + Fields::per_point * places.of_point(cell, q);
      for (const QuadratureVectors *field : fields.at_points)
        for (Index c = 0; c < 2; ++c) *next++ = (*field)[point][c][0];
    }
  }
  return saved;
}

void restore(const Stored &stored, const Problem &problem, const SavedState &saved) {
  for_numbers(stored, [&](const char *name, const std::vector<double *> &numbers) {
    const std::span<const double> values = saved.list(name);
    for (std::size_t k = 0; k < std::min(numbers.size(), values.size()); ++k) *numbers[k] = values[k];
  });
  restore_fields(stored, saved);
  stored.state.now.level.add(saved.number("datum") - problem.datum);
  stored.state.staggered.level = stored.state.now.level;
  // A right-hand side takes no part at a hanging node.
  stored.rates.spaces.scalar.constraints.set_zero(stored.rates.radiation);
  stored.rates.radiation.update_ghost_values();
}

} // namespace shoal::gwce
