#include "simulation/error_bars/companions.h"
#include "base/log_context.h"
#include "mesh/generators/gis.h"
#include "mesh/periodic_sides.h"
#include "simulation/run.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// A coarser mesh keeps at least this many cells along its length.
constexpr double least_cells_along = 4;

bool is_structured(const MeshSettings &mesh) { return mesh.source == "rectangle" || mesh.source == "annulus"; }

/// True if the size of the cells is a parameter, and not only the number of refinements.
bool has_free_size(const Case &the_case) {
  const MeshSettings &mesh = the_case.mesh_settings;
  // Cells are removed before they are refined, so their outline stays only if the first mesh does.
  if (mesh.removed && mesh.refinements >= 2) return false;
  if (is_structured(mesh))
    return std::ldexp(std::max(mesh.cells.x, mesh.cells.y), mesh.refinements) >= 4 * least_cells_along;
  return mesh.source == "domain" && mesh.refinements == 0 &&
         static_cast<double>(the_case.mesh->n_cells()) >= square(4 * least_cells_along);
}

/// A channel of one cell's width stays so.
double dimensions(const MeshSettings &mesh) {
  return is_structured(mesh) && mesh.refinements == 0 && std::min(mesh.cells.x, mesh.cells.y) == 1 ? 1 : 2;
}

void resize(Case &the_case, double size, bool is_free) {
  MeshSettings &mesh = the_case.mesh_settings;
  if (is_structured(mesh) && (is_free || dimensions(mesh) == 1)) {
    const auto count = [&](double cells) {
      return std::max(1., std::round(std::ldexp(cells, mesh.refinements) / size));
    };
    const auto along = [&](double cells) { return cells == 1 && mesh.refinements == 0 ? 1 : count(cells); };
    constexpr double widest_angle = 90;
    mesh.cells = {along(mesh.cells.x),
                  std::max(along(mesh.cells.y),
                           mesh.source == "annulus" ? std::ceil((mesh.angles.y - mesh.angles.x) / widest_angle) : 1)};
    mesh.cells = enough_for_periods(mesh, mesh.cells);
    mesh.refinements = 0;
  } else if (is_free) {
    const auto gis = std::make_shared<GisSettings>(*mesh.gis);
    gis->size_factor = size;
    mesh.gis = gis;
  } else {
    mesh.refinements -= static_cast<int>(std::lround(std::log2(size)));
  }
  if (the_case.time_step) *the_case.time_step *= size;
  // An indicator goes as the square of a cell's size.
  the_case.adaptivity.tolerance *= square(size);
  if (the_case.adaptivity.most_cells) *the_case.adaptivity.most_cells /= square(size);
}

MeshResult run_companion(const Case &base, double size) {
  log::Context silence{.quiet = true, .is_muted = true};
  const log::Context::Scope scope(silence);
  Case own(base.parameters.file);
  own.scheme_name = base.scheme_name;
  require_quantities(own.quantities, own.output);
  resize(own, size, has_free_size(base));
  own.prepare();
  own.problem.longest_step = size * base.problem.longest_step;
  Run run(own, {.keeps_curves = true});
  return run.result(size, run.to_the_end());
}

} // namespace

std::vector<double> companion_sizes(const Case &the_case) {
  if (has_free_size(the_case)) return {4, 3, 2};
  const int refinements = the_case.mesh_settings.refinements;
  if (refinements >= 3) return {8, 4, 2};
  return refinements == 2 ? std::vector{4., 2.} : refinements == 1 ? std::vector{2., 0.5} : std::vector{0.5, 0.25};
}

std::string describe_companions(const Case &the_case) {
  std::vector<std::string> sizes;
  double cost = 0;
  for (const double size : companion_sizes(the_case)) {
    sizes.push_back(fmt::format("{:g}", size));
    cost += std::pow(size, -1 - dimensions(the_case.mesh_settings));
  }
  return fmt::format(
      "--error-bars adds runs on cells of {} times this size, which together cost about {:.2g} times this run",
      join(sizes), cost);
}

void prepare_for_error_bars(Case &the_case) {
  if (the_case.origin)
    the_case.top.subsection("Checkpoint")
        .fail("Start from", "holds one mesh, and error bars need several. Run the whole case.");
  require_quantities(the_case.quantities, the_case.output);
  const double finest = std::ranges::min(companion_sizes(the_case));
  if (finest < 1)
    the_case.mesh->check_size(std::ldexp(the_case.mesh->n_cells(), 2 * the_case.mesh->refinements) / square(finest));
}

std::vector<MeshResult> run_companions(const Case &the_case) {
  std::vector<MeshResult> results;
  std::string refusal;
  for (const double size : companion_sizes(the_case)) {
    try {
      results.push_back(run_companion(the_case, size));
    } catch (const std::runtime_error &error) {
      if (!mpi::all_ranks_failed()) throw;
      refusal = fmt::format("the error bars lack the run on cells of {:g} times the size: {}", size, error.what());
    }
  }
  if (results.size() < 2) log::warn(refusal);
  return results;
}

} // namespace shoal
