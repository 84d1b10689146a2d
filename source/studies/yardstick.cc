#include "mesh/grid/locator.h"
#include "studies/level_run.h"
#include <shoal/base/mpi.h>

namespace shoal {
namespace {

/// The L2, L1 and greatest norms of a tracer's error, from this rank's part of the samples.
class TracerNorms {
public:
  void add(double area, double miss) {
    sums = {sums[0] + area * square(miss), sums[1] + area * std::abs(miss)};
    most = std::max(most, std::abs(miss));
  }
  void append(const std::string &tracer, Errors &errors) {
    mpi::reduce(sums, mpi::Operation::sum);
    const std::string stem = "tracer_" + tracer;
    errors.insert(errors.end(),
                  {{stem + "_l2", std::sqrt(sums[0])}, {stem + "_l1", sums[1]}, {stem + "_linf", mpi::max(most)}});
  }

private:
  std::array<double, 2> sums{};
  double most = 0;
};

/// On every rank: the mean of the cells that hold each sample, or NaN.
std::vector<double> values_at(const Locator &locator, std::span<const double> values,
                              const std::vector<Sampled> &samples) {
  std::vector<double> sums(2 * samples.size());
  for (std::size_t s = 0; s < samples.size(); ++s)
    for (const Index cell : locator.cells_at(samples[s].point)) {
      sums[s] += values[cell];
      ++sums[samples.size() + s];
    }
  mpi::reduce(sums, mpi::Operation::sum);
  for (std::size_t s = 0; s < samples.size(); ++s)
    sums[s] = sums[samples.size() + s] > 0 ? sums[s] / sums[samples.size() + s] : not_a_number;
  sums.resize(samples.size());
  return sums;
}

} // namespace

void Yardstick::remember(Model &model) {
  water = sample_cells(model);
  tracers.clear();
  if (!model.transport) return;
  for (const CellField &tracer : model.transport->tracers())
    tracers.push_back(mpi::joined(
        mpi::all_gather(std::vector(tracer.values.begin(), tracer.values.begin() + model.grid->n_owned_cells))));
}

Errors Yardstick::errors(Model &model) const {
  const Problem &problem = model.the_case.problem;
  Errors all = has_exact(model.the_case) ? exact_errors(model) : water.empty() ? Errors() : differences(model, water);
  if (!model.transport) return all;
  if (has_exact(model.the_case) && model.transport->projects)
    all.emplace_back("projected_discharge_l2", model.transport->projection_error([&](Vec2 point, double time) {
      return problem.exact->value(point, time).discharge;
    }));
  add_tracer_errors(model, all);
  return all;
}

// Dry cells have no concentration, and are left out.
void Yardstick::add_tracer_errors(Model &model, Errors &errors) const {
  const Grid &grid = *model.grid;
  const double dry_depth = model.the_case.problem.dry_depth;
  const std::vector<Water> &means = model.solver->observe();
  const std::vector<CellField> own = model.transport->tracers();
  for (std::size_t k = 0; k < own.size(); ++k) {
    TracerNorms norms;
    if (const std::optional<Field> &exact = model.the_case.transport.tracers[k].exact; exact && takes_exact) {
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
        if (means[cell].depth > dry_depth)
          norms.add(grid.areas[cell], own[k].values[cell] - exact->checked(grid.centres[cell], model.time));
    } else if (!tracers.empty()) {
      const std::vector<double> here = values_at(Locator(grid), own[k].values, water);
      for (std::size_t s = 0; s < water.size() && mpi::is_root(); ++s)
        if (water[s].water.depth > dry_depth && !std::isnan(here[s])) norms.add(water[s].area, here[s] - tracers[k][s]);
    } else {
      continue;
    }
    norms.append(own[k].name, errors);
  }
}

} // namespace shoal
