#include "schemes/gwce/galerkin/weak_form.h"
#include "fem/cell_values.h"
#include "fem/evaluator.h"
#include <shoal/base/mpi.h>

namespace shoal::gwce {
namespace {

using dealii::EvaluationFlags::gradients;
using dealii::EvaluationFlags::values;
using fem::Evaluator;
using fem::Jacobian;

/// Advection feeds the shortest waves at a rate of the order of |u| k, so the automatic tau0 gains this times that.
constexpr double tau0_per_advection = 0.5;
/// It is at least this many times the rate of a linear friction.
constexpr double tau0_per_friction = 10;

/// Viscosity and tau0 take away what advection feeds into D while |u|^2 < nu tau0. This part of it is left to balance.
double undamped_part(Vec2 u, double nu_tau0) { return dot(u, u) > nu_tau0 ? square(1 - nu_tau0 / dot(u, u)) : 0; }

/// div(U u) = u . grad U + u (div U - u . grad H).
Vec2 advection(Vec2 u, const Jacobian &of_discharge, Vec2 depth_slope) {
  return of_discharge.along(u) + (of_discharge.divergence() - dot(u, depth_slope)) * u;
}

/// u D + D u.
Jacobian advection_of_defect(Vec2 u, Vec2 defect) { return {u.x * defect + defect.x * u, u.y * defect + defect.y * u}; }

Vector interpolate_bed(const fem::Spaces &spaces, const Problem &problem) {
  return spaces.interpolate([&](Index cell, Index k) {
    if (problem.bed) return problem.bed->checked(spaces.points[spaces.dofs(cell)[k]]) - problem.datum;
    const auto at_vertex = [&](Index v) { return spaces.grid.file_bed[spaces.domain.cells[cell].nodes[v]]; };
    return spaces.domain.blend(spaces.domain.element->unit_support_point(k), at_vertex) - problem.datum;
  });
}

/// The time that a wave takes along the diameter of the least circle about the centroid that holds the domain.
double crossing_time(const Grid &grid, const Problem &problem) {
  std::array<double, 3> sums{};
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const Vec2 moment = grid.areas[cell] * (grid.centres[cell] - problem.lower);
    sums = {sums[0] + moment.x, sums[1] + moment.y, sums[2] + grid.areas[cell]};
  }
  mpi::reduce(sums, mpi::Operation::sum);
  const Vec2 centroid = problem.lower + Vec2{sums[0], sums[1]} / sums[2];
  double radius = 0;
  for (const Vec2 point : grid.points) radius = std::max(radius, norm(grid.metric.displacement(centroid, point)));
  return 2 * mpi::max(radius) /
         std::sqrt(problem.equations.gravity * std::max(problem.greatest_depth, problem.dry_depth));
}

} // namespace

Flow::Flow(const fem::Spaces &spaces)
    : level(spaces.scalar.zero()), discharge(spaces.vector.zero()),
      defect(std::size_t{spaces.n_cells()} * spaces.points_per_cell()) {
  level.update_ghost_values();
  discharge.update_ghost_values();
}

Flow::Flow(const Flow &other) : level(other.level), discharge(other.discharge), defect(other.defect) {
  level.update_ghost_values();
  discharge.update_ghost_values();
}

void Flow::add(double factor, const Flow &other) {
  level.add(factor, other.level);
  discharge.add(factor, other.discharge);
  for (std::size_t q = 0; q < defect.size(); ++q) defect[q] += factor * other.defect[q];
}

Forces::Forces(const fem::Spaces &spaces, bool with_drive)
    : load(spaces.vector.zero()), drive(with_drive ? std::size_t{spaces.n_cells()} * spaces.points_per_cell() : 0),
      drive_load(spaces.vector.zero()), tau0(drive.size()) {}

WeakForm::WeakForm(const fem::Spaces &spaces, const Problem &problem, const Settings &settings)
    : bed(interpolate_bed(spaces, problem)), spaces(spaces), problem(problem), settings(settings),
      forcing(problem, spaces.points, problem.start_time), surface(spaces.scalar.zero()), depth(surface),
      local_forces(spaces.vector.zero()), rainfall(surface) {
  // The automatic tau0 damps the defect within a wave's crossing of the domain, or a tenth of linear friction's time.
  const double least_tau0 = 2 * pi / crossing_time(spaces.grid, problem);
  const auto tau0_at = [&](Vec2 point) {
    if (settings.tau0) return settings.tau0->checked(point);
    const bool is_linear = problem.friction.kind == FrictionLaw::Kind::linear;
    return std::max(least_tau0, is_linear ? tau0_per_friction * problem.friction_coefficient(point) : 0);
  };
  fem::CellValues cell_values(spaces);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    cell_values.reinit(cell);
    for (Index q = 0; q < cell_values.n_points(); ++q) {
      tau0.push_back(tau0_at(cell_values.point(q)));
      nu_tau0.push_back(problem.viscosity.checked(cell_values.point(q)) * tau0.back());
    }
    wavenumbers.push_back(std::sqrt(fem::greatest_eigenvalue(cell_values.stiffness_matrix([](Index) { return 1.; }),
                                                             cell_values.mass_matrix(!settings.consistent))));
  }
}

void WeakForm::add_continuity(const Flow &flow, Vector &load) const {
  Evaluator<Vec2> discharge(spaces);
  Evaluator<double> v(spaces);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    discharge.read(cell, flow.discharge, values);
    v.reinit(cell);
    for (Index q = 0, n = spaces.points_per_cell(); q < n; ++q, ++point)
      v.test_gradient(q, discharge.value(q) + flow.defect[point]);
    v.add_to(load, gradients);
  }
}

const Vector *WeakForm::rain(double time, Interval step) {
  if (forcing.rain.empty()) return nullptr;
  forcing.update_rain(time, step, {0, spaces.scalar.n_owned()});
  std::copy_n(forcing.rain.begin(), spaces.scalar.n_owned(), rainfall.begin());
  return &rainfall;
}

void WeakForm::set_time(double time, Interval step) {
  force_time = time;
  forcing.update_forces(time, step, forcing.all());
  forcing.update_head(time, forcing.all());
  if (forcing.loses_momentum) forcing.update_rain(time, step, forcing.all());
}

void WeakForm::interpolate_forces(const Flow &flow) {
  forcing.follow({0, spaces.scalar.n_owned()}, [&](Index i) {
    return Forcing::Flow{problem.equations.flow_depth(water(flow, i)), problem.equations.velocity(water(flow, i))};
  });
  const bool is_curved = !forcing.curvature.empty() && problem.equations.advection;
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) {
    const Water here = water(flow, i);
    const double h = problem.equations.flow_depth(here);
    surface.local_element(i) = flow.level.local_element(i) + (forcing.head.empty() ? 0 : forcing.head[i]);
    depth.local_element(i) = h;
    const Vec2 wind = forcing.force_x.empty() ? Vec2{} : Vec2{forcing.force_x[i], forcing.force_y[i]};
    const double loss = forcing.loses_momentum ? std::max(-forcing.rain[i], 0.) / h : 0;
    // On the sphere, the divergence in the advection has this term too.
    const double closing = is_curved ? forcing.curvature[i] * here.discharge.y / h : 0;
    const Vec2 friction = (friction_rate(i, h, norm(here.discharge) / h) + loss - closing) * here.discharge;
    fem::set_pair(local_forces, i, friction + coriolis(i) * turn_left(here.discharge) - wind);
  }
  forcing.forget_flow();
  for (Vector *function : {&surface, &depth, &local_forces}) function->update_ghost_values();
}

void WeakForm::add_forces(const Flow &flow, Forces &forces) {
  interpolate_forces(flow);
  const bool advects = problem.equations.advection;
  const bool drives = !forces.drive.empty();
  const double tau0_factor = settings.tau0 || problem.as_published ? 0 : tau0_per_advection;
  Evaluator<double> xi(spaces);
  Evaluator<double> h(spaces);
  Evaluator<Vec2> local(spaces);
  Evaluator<Vec2> discharge(spaces);
  Evaluator<Vec2> w(spaces);
  Evaluator<Vec2> w_of_drive(spaces);
  ForceSums sums;
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    xi.read(cell, surface, gradients);
    h.read(cell, depth, advects ? values | gradients : values);
    local.read(cell, local_forces, values);
    if (advects) discharge.read(cell, flow.discharge, values | gradients);
    w.reinit(cell);
    w_of_drive.reinit(cell);
    for (Index q = 0, n = spaces.points_per_cell(); q < n; ++q, ++point) {
      const Vec2 pressure = problem.equations.gravity * h.value(q) * xi.gradient(q);
      const Vec2 others = local.value(q);
      Vec2 u;
      Vec2 advected;
      Vec2 left_out;
      if (advects) {
        u = 1 / h.value(q) * discharge.value(q);
        const Jacobian slopes = discharge.gradient(q);
        const double undamped = problem.as_published ? 0 : undamped_part(u, nu_tau0[point]);
        advected = advection(u, slopes, h.gradient(q));
        left_out = undamped * slopes.divergence() * u;
        w.test_gradient(q, advection_of_defect(u, undamped * flow.defect[point]));
      }
      const Vec2 j = pressure + advected + others;
      w.test_value(q, -j);
      const double weight = w.weight(q);
      sums = {sums.advected - weight * advected, sums.pressure - weight * pressure, sums.forces - weight * others};
      if (!drives) continue;
      forces.drive[point] = j - left_out;
      if (!advects) continue;
      w_of_drive.test_value(q, j - left_out);
      forces.tau0[point] = tau0_factor * norm(u) * wavenumbers[cell];
    }
    w.add_to(forces.load, advects ? values | gradients : values);
    if (drives && advects) w_of_drive.add_to(forces.drive_load, values);
  }
  forces.sums = sums;
}

void WeakForm::drive_defect(const Forces &forces, const Vector &projection, std::vector<Vec2> &rate) const {
  Evaluator<Vec2> projected(spaces);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    projected.read(cell, projection, values);
    for (Index q = 0, n = spaces.points_per_cell(); q < n; ++q, ++point)
      rate[point] = projected.value(q) - forces.drive[point];
  }
}

} // namespace shoal::gwce
