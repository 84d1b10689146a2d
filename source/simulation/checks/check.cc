#include "simulation/checks/check.h"
#include "input/coordinates/crs.h"
#include "output/observers/observers.h"
#include "physics/scales.h"
#include "simulation/checks/cost.h"
#include "simulation/checks/ridges.h"
#include "simulation/folder/resume.h"
#include "simulation/model.h"
#include <output/quantities/quantity_meter.h>
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/explicit/cell_geometry.h>
#include <simulation/error_bars/companions.h>

#include <fmt/format.h>

namespace shoal {
namespace {

std::string describe_boundaries(const Grid &grid, const Boundaries &boundaries) {
  std::vector<double> sums(2 * boundaries.names.size());
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const int boundary = grid.faces[face].tag.boundary; boundary >= 0) {
      sums[2 * boundary] += 1;
      sums[2 * boundary + 1] += norm(grid.face_normal(face));
    }
  mpi::reduce(sums, mpi::Operation::sum);
  std::string text = "Boundaries\n";
  for (std::size_t b = 0; b < boundaries.names.size(); ++b)
    text += fmt::format("  {:<16} {:<12} {:.0f} edges, {:.6g} m\n", boundaries.names[b], boundaries.of(b).type,
                        sums[2 * b], sums[2 * b + 1]);
  return text;
}

std::string describe_cost(Model &model, double step, bool times_steps) {
  const double set_up = mpi::max(model.the_case.watch.seconds());
  const double span = model.the_case.problem.end_time - model.time;
  if (!(step > 0 && span > 0)) return "Expected cost\n  no steps";
  const CostRange work = expected_cell_steps(model);
  std::string text =
      fmt::format("Expected cost\n  {:.0f} steps if all were like the first\n  {:.2g} to {:.2g} cell-steps, "
                  "for the least and the most that the water may do",
                  std::ceil(span / step), work.least, work.most);
  if (!times_steps) return text;
  const std::optional<CostRange> pace = seconds_per_cell_step(model);
  if (!pace) return text + "\n  no time can be given: the first steps break down";
  return text + fmt::format("\n  {} to {} on {} rank{} here, besides writing the results",
                            format_duration(set_up + work.least * pace->least),
                            format_duration(set_up + work.most * pace->most), mpi::size(), mpi::size() > 1 ? "s" : "");
}

} // namespace

void require_runnable(Model &model) {
  model.require_feasible_steps();
  const Probes probes(*model.grid, model.the_case.output.gauges);
  const CrossSectionMeters sections(*model.grid, model.the_case.output);
  const QuantityMeter quantities(model.the_case.quantities, model.the_case.output, model.the_case.problem, false);
  for (const auto &check : model.the_case.parameters.context.files->record_checks) check();
  if (!model.the_case.sees_ridges) warn_of_missed_ridges(*model.grid, model.the_case.problem, *model.solver);
}

std::string check_case(const Case &the_case, bool times_steps) {
  const std::optional<Checkpoint> origin = the_case.origin ? std::optional(open_checkpoint(the_case)) : std::nullopt;
  SavedParts parts;
  Model model(the_case, origin ? &*origin : nullptr, &parts);
  if (origin) require_resumable(model, *origin, parts);
  const Grid &grid = *model.grid;
  const Problem &problem = the_case.problem;
  require_runnable(model);
  model.look_ahead(problem.end_time);
  const StepLimit limit = model.solver->step_limit(model.time);
  const std::vector<double> rates = model.solver->cell_rates();
  const std::vector<Water> &water = model.solver->observe();

  struct Cell {
    double rate = -1, size = 0, depth = 0;
    Vec2 centre;
  } limiting;
  Extremes sizes;
  Extremes beds;
  const auto widen = [](Extremes &range, double value) {
    range = {.least = std::min(range.least, value), .greatest = std::max(range.greatest, value)};
  };
  double dry = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const double size = cell_size(grid, cell);
    if (rates[cell] > limiting.rate) limiting = {rates[cell], size, water[cell].depth, grid.centres[cell]};
    widen(sizes, size);
    widen(beds, water[cell].bed());
    dry += water[cell].depth <= 0 ? 1 : 0;
  }
  limiting = mpi::with_least(-limiting.rate, limiting);
  for (Extremes *range : {&sizes, &beds})
    *range = {.least = mpi::min(range->least), .greatest = mpi::max(range->greatest)};

  std::string text = fmt::format("Mesh\n  {:.0f} cells ({}), {:.0f} nodes, from ({:.8g}, {:.8g}) to ({:.8g}, {:.8g})\n",
                                 grid.total_cells, the_case.mesh->has_triangles() ? "triangles" : "quadrilaterals",
                                 grid.total_nodes, problem.lower.x, problem.lower.y, problem.upper.x, problem.upper.y);
  text += fmt::format("  cells {:.4g} to {:.4g} m wide; bed {:.5g} to {:.5g} m; {:.0f} cells dry\n", sizes.least,
                      sizes.greatest, beds.least, beds.greatest, mpi::sum(dry));
  if (const auto &crs = the_case.parameters.context.crs) text += "  in " + crs->title() + "\n";
  text += describe_boundaries(grid, problem.boundaries);
  const double automatic = model.automatic_step(limit);
  const double step = std::min(the_case.time_step.value_or(automatic), problem.end_time);
  text += fmt::format("Scheme\n  {}: {}\n{}Time step\n  {:.4g} s ({}), at a Courant number of {:.2g}\n",
                      the_case.scheme_name, the_case.scheme().signature(problem),
                      the_case.scheme_reason.empty() ? "" : "  chosen because " + the_case.scheme_reason + "\n", step,
                      the_case.time_step ? "given" : "automatic", step / limit.critical);
  text +=
      limiting.rate > 0
          ? fmt::format(
                "  limited by the cell at ({:.8g}, {:.8g}), {:.4g} m wide and {:.4g} m deep, which allows {:.4g} s\n",
                limiting.centre.x, limiting.centre.y, limiting.size, limiting.depth, 1 / limiting.rate)
          : "  limited by the water that is to come, since all cells are dry\n";
  if (step > 1.1 * limit.critical)
    log::warn("the given time step is above the scheme's estimate of its limit. Shorten it, or set it to auto.");
  text += describe_cost(model, step, times_steps);
  const bool has_quantities = !the_case.quantities.empty() || !the_case.output.gauges.empty();
  return has_quantities ? text + "\nError bars\n  " + describe_companions(the_case) : text;
}

} // namespace shoal
