#include "studies/errors.h"
#include "discretization/finite_element_solver.h"
#include "fem/elements.h"

namespace shoal {
namespace {

/// The errors of the level and of the discharge, gathered from this rank's samples.
class Norms {
public:
  void add(double weight, const Water &miss) {
    level.add(weight, std::abs(miss.elevation));
    discharge.add(weight, norm(miss.discharge));
  }
  void add_gradient(double weight, const Water &slope) {
    level.squared_slopes += weight * square(slope.elevation);
    discharge.squared_slopes += weight * dot(slope.discharge, slope.discharge);
  }
  /// Takes norms that are already summed over the ranks.
  void take(const std::array<ErrorNorms, 2> &whole) {
    const auto sums_of = [](const ErrorNorms &own) {
      return Sums{square(own.l2), own.l1, square(own.h1), own.greatest};
    };
    if (!mpi::is_root()) return;
    level = sums_of(whole[0]);
    discharge = sums_of(whole[1]);
  }
  void add_mean(double area, double depth_miss) {
    depth_misses += area * std::abs(depth_miss);
    total_area += area;
  }

  /// Collective.
  Errors errors(bool with_gradients) const {
    const auto root_of_sum = [](double own) { return std::sqrt(mpi::sum(own)); };
    Errors result{{"elevation_l2", root_of_sum(level.squares)}, {"discharge_l2", root_of_sum(discharge.squares)},
                  {"elevation_l1", mpi::sum(level.sizes)},      {"discharge_l1", mpi::sum(discharge.sizes)},
                  {"elevation_linf", mpi::max(level.greatest)}, {"discharge_linf", mpi::max(discharge.greatest)}};
    if (with_gradients)
      result.insert(result.end(), {{"elevation_h1", root_of_sum(level.squared_slopes)},
                                   {"discharge_h1", root_of_sum(discharge.squared_slopes)}});
    const double area = mpi::sum(total_area);
    result.emplace_back("depth_mean", mpi::sum(depth_misses) / area);
    return result;
  }

private:
  struct Sums {
    double squares = 0, sizes = 0, squared_slopes = 0, greatest = 0;

    void add(double weight, double size) {
      squares += weight * size * size;
      sizes += weight * size;
      greatest = std::max(greatest, size);
    }
  };
  Sums level, discharge;
  double depth_misses = 0, total_area = 0;
};

/// Where the outline turns by more than 45 degrees.
std::vector<Vec2> corners_of(const Mesh &mesh) {
  std::map<Index, Vec2> turns;
  for (const auto &edge : mesh.coarse.edges) {
    const Vec2 along = mesh.mapped(mesh.coarse.points[edge.second]) - mesh.mapped(mesh.coarse.points[edge.first]);
    turns[edge.first] += along / norm(along);
    turns[edge.second] -= along / norm(along);
  }
  std::vector<Vec2> corners;
  for (const auto &[point, turn] : turns)
    if (norm(turn) > 2 * std::sin(pi / 8)) corners.push_back(mesh.mapped(mesh.coarse.points[point]));
  return corners;
}

/// The exact flux jumps at corners, so the first error leaves out what is within a quarter of the domain's width of
/// one.
void add_boundary_flux_errors(Model &model, Errors &errors) {
  model.solver->recover_flux();
  const std::vector<RecoveredFlux> points = model.solver->recovered_flux();
  if (!mpi::any(!points.empty())) return;
  const Problem &problem = model.the_case.problem;
  const double width = std::min(problem.upper.x - problem.lower.x, problem.upper.y - problem.lower.y);
  const std::vector<Vec2> corners = corners_of(*model.the_case.mesh);
  enum { off_corners, everywhere };
  std::array<double, 2> sums{};
  for (const RecoveredFlux &p : points) {
    const auto inside = [&](double k) {
      return problem.exact->value(p.point - k * 1e-5 * width * p.normal, p.time).discharge;
    };
    // The exact normal derivative, by a one-sided difference of second order.
    const Vec2 miss = p.value - (3 * inside(0) - 4 * inside(1) + inside(2)) / (2e-5 * width);
    sums[off_corners] +=
        std::all_of(corners.begin(), corners.end(), [&](Vec2 corner) { return norm(corner - p.point) > width / 4; })
            ? p.length * dot(miss, miss)
            : 0;
    sums[everywhere] += p.length * dot(miss, miss);
  }
  mpi::reduce(sums, mpi::Operation::sum);
  errors.insert(errors.end(), {{"boundary_flux_l2", std::sqrt(sums[off_corners])},
                               {"boundary_flux_with_corners_l2", std::sqrt(sums[everywhere])}});
}

/// On the grid's straight cells, by Gauss's rule.
void integrate_errors(const Model &model, Norms &norms) {
  const Grid &grid = *model.grid;
  const Problem &problem = model.the_case.problem;
  const Quadrature rule(model.the_case.mesh->has_triangles(), 3);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const CellMap map(grid, cell);
    const auto miss = [&](Vec2 point) {
      const Water own = model.solver->value(cell, point);
      return own - problem.exact_water(point, own.bed(), model.time);
    };
    const Vec2 scale = grid.metric.scale(grid.centres[cell]);
    const double nudge = 1e-5 * std::sqrt(grid.areas[cell]);
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const Vec2 point = map.point(rule.points[q]);
      const double weight = rule.weights[q] * map.jacobian(rule.points[q]);
      const Water here = miss(point);
      norms.add(weight, here);
      for (const Vec2 shift : {Vec2{nudge / scale.x, 0}, Vec2{0, nudge / scale.y}})
        norms.add_gradient(weight, 1 / nudge * (miss(point + shift) - here));
    }
  }
}

/// A finite element solver integrates its own errors, on its curved cells. Call it after Solver::observe().
Norms error_norms(const Model &model, bool only_chief) {
  Norms norms;
  FiniteElementSolver *elements = FiniteElementSolver::of(*model.solver);
  if (elements != nullptr && !model.grid->metric.geographic) norms.take(elements->errors(model.time, only_chief));
  else integrate_errors(model, norms);
  return norms;
}

} // namespace

Errors exact_errors(Model &model) {
  const Grid &grid = *model.grid;
  const Problem &problem = model.the_case.problem;
  const std::vector<Water> &means = model.solver->observe();
  Norms norms = error_norms(model, false);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    norms.add_mean(grid.areas[cell],
                   means[cell].depth - problem.exact_water(grid.centres[cell], means[cell].bed(), model.time).depth);
  Errors errors = norms.errors(true);
  add_boundary_flux_errors(model, errors);
  return errors;
}

std::array<double, 3> chief_errors(Model &model) {
  model.solver->observe();
  const Errors all = error_norms(model, true).errors(true);
  return {error_named(all, "elevation_l2"), error_named(all, "discharge_l2"), error_named(all, "elevation_h1")};
}

double error_named(const Errors &errors, const std::string &name) {
  const auto found = std::find_if(errors.begin(), errors.end(), [&](const auto &error) { return error.first == name; });
  return found == errors.end() ? not_a_number : found->second;
}

std::vector<Sampled> sample_cells(Model &model) {
  const Grid &grid = *model.grid;
  View view = model.view();
  view.means();
  std::vector<Sampled> samples(grid.n_owned_cells);
  for (Index cell = 0; cell < samples.size(); ++cell)
    samples[cell] = {grid.centres[cell], grid.areas[cell], view.at(cell, grid.centres[cell])};
  return mpi::joined(mpi::all_gather(samples));
}

std::vector<Sampled> sample_gauss_points(Model &model) {
  const Quadrature rule(model.the_case.mesh->has_triangles(), 3);
  View view = model.view();
  view.means();
  std::vector<Sampled> samples;
  for (Index cell = 0; cell < model.grid->n_owned_cells; ++cell) {
    const CellMap map(*model.grid, cell);
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const Vec2 point = map.point(rule.points[q]);
      samples.push_back({point, rule.weights[q] * map.jacobian(rule.points[q]), view.at(cell, point)});
    }
  }
  return mpi::joined(mpi::all_gather(samples));
}

Errors differences(Model &model, const std::vector<Sampled> &other) {
  View view = model.view();
  view.means();
  const Locator locator(*model.grid);
  const Problem &problem = model.the_case.problem;
  const auto is_wet = [&](const Water &water) { return problem.equations.flow_depth(water) > problem.dry_depth; };
  // Of the cells that hold each sample, and of the wet ones among them.
  struct Held {
    double count = 0;
    Water sum{};
    double wet = 0, wet_levels = 0;
  };
  std::vector<Held> held(other.size());
  for (std::size_t s = 0; s < other.size(); ++s)
    for (const Index cell : locator.cells_at(other[s].point)) {
      const Water water = view.at(cell, other[s].point);
      const double wet = is_wet(water) ? 1 : 0;
      held[s] = {held[s].count + 1, held[s].sum + water, held[s].wet + wet, held[s].wet_levels + wet * water.elevation};
    }
  mpi::reduce({&held[0].count, held.size() * sizeof(Held) / sizeof(double)}, mpi::Operation::sum);
  Norms norms;
  for (std::size_t s = 0; s < other.size() && mpi::is_root(); ++s) {
    if (held[s].count == 0) continue;
    Water miss = 1 / held[s].count * held[s].sum - other[s].water;
    if (held[s].wet > 0) miss.elevation = held[s].wet_levels / held[s].wet - other[s].water.elevation;
    // Dry ground says of the level only that it is no higher.
    if (held[s].wet == 0) miss.elevation = std::min(miss.elevation, 0.);
    if (!is_wet(other[s].water)) miss.elevation = std::max(miss.elevation, 0.);
    norms.add(other[s].area, miss);
    norms.add_mean(other[s].area, miss.depth);
  }
  return norms.errors(false);
}

} // namespace shoal
