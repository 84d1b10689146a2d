#include "schemes/gwce/galerkin/boundary/boundary.h"
#include "physics/boundaries/arriving_water.h"
#include "physics/boundaries/closure.h"

namespace shoal::gwce {

using Kind = Prescription::Kind;

namespace {

/// -<speed (the Legendre mode of U . n) n, w> on one face.
void damp_mode(const fem::BoundaryFace &face, Index mode, double speed, const Flow &flow, Forces &forces) {
  double amplitude = 0;
  double size = 0;
  for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
    const double shape = std::legendre(mode, point.along);
    amplitude += point.length * shape * dot(face.get_value(point, flow.discharge), point.normal);
    size += point.length * shape * shape;
  }
  for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
    const Vec2 leaving = speed * amplitude / size * std::legendre(mode, point.along) * point.length * point.normal;
    face.distribute(point, -leaving, forces.rhs);
    forces.sums.advected -= leaving;
  }
}

} // namespace

Boundary::Boundary(const fem::Spaces &spaces, const Problem &problem, const WeakForm &form, const Settings &settings)
    : faces(fem::boundary_faces(spaces)), sites_per_face(spaces.domain.degree + 1), excess(spaces.scalar.make_vector()),
      spaces(spaces), problem(problem), form(form) {
  excess.update_ghost_values();
  for (std::size_t b = 0; b < problem.boundaries.names.size(); ++b) {
    const BoundaryCondition &condition = *problem.boundaries.of(b).condition;
    const Kind kind = condition.kinds()[0];
    // A total is shared by the depths. Dirichlet values would keep the shares of a step's start, which is of first
    // order.
    const bool is_shared = settings.fourth_order && condition.shares_a_total();
    responding.push_back(kind == Kind::outflow || kind == Kind::outfall ||
                         (kind == Kind::flux && condition.data().empty()) || is_shared);
  }
  // BoundaryPoints wants this order, and then keeps it.
  std::stable_sort(faces.begin(), faces.end(), [&](const auto &a, const auto &b) {
    return problem.boundaries.group_of[a.boundary_id] < problem.boundaries.group_of[b.boundary_id];
  });
  std::vector<BoundaryPoints::Point> list;
  for (const fem::BoundaryFace &face : faces)
    for (Index a = 0; a < sites_per_face; ++a) {
      // With this normal, a discharge along the boundary at every site lets no water through it.
      const Vec2 moment = face.moment(a);
      const Index i = face.dofs[a];
      const double bed = form.bed.local_element(i) + problem.datum;
      list.push_back(
          {{spaces.points[i], moment / norm(moment), norm(moment), bed, spaces.grid.faces[face.face].tag.weir},
           static_cast<int>(face.boundary_id),
           face.face,
           i});
    }
  points = BoundaryPoints(problem, list);
  dirichlet_kinds.resize(size(), Dirichlet::none);
  fluxes.resize(size());
}

void Boundary::show(double time, const Flow &flow, const Water &change) {
  for (Index s = 0; s < size(); ++s) {
    // The two sides of a weir are moved against each other, to which it answers most.
    const Water raised = (site(s).weir % 2 == 1 ? -1. : 1.) * change;
    const auto water_at = [&](Index i) { return form.water(flow, i) + (i == dof(s) ? raised : Water{}); };
    points.inside[s] = arriving_water(problem, points.points[s], spaces.dofs(faces[s / sites_per_face].cell),
                                      spaces.points, water_at, time);
  }
}

void Boundary::prescribe(double time, const Flow &flow, std::optional<Interval> mean_over) {
  show(time, flow, {});
  if (mean_over) points.prescribe(time, *mean_over);
  else points.prescribe(time);
  for (Index s = 0; s < size(); ++s) {
    points.inside[s] = form.water(flow, dof(s));
    points.prescribed[s].kind = imposable_kind(problem.equations, given(s), site(s).bed);
  }
}

SiteState Boundary::state_of(Index s) const {
  return {points.inside[s], site(s).normal, given(s), responding[id(s)], excess.local_element(dof(s))};
}

bool Boundary::begin_step(double middle, const Flow &flow) {
  prescribe(middle, flow);
  of_step = points.prescribed;
  bool has_changed = false;
  for (Index s = 0; s < size(); ++s) {
    const SiteState state = state_of(s);
    const Dirichlet kind =
        problem.boundaries.of(id(s)).has_no_slip() ? Dirichlet::discharge : dirichlet_kind(problem.equations, state);
    has_changed = has_changed || kind != dirichlet_kinds[s];
    dirichlet_kinds[s] = kind;
    fluxes[s] = flux_of(problem.equations, state, kind);
  }
  return mpi::any(has_changed);
}

void Boundary::evaluate(double time, const Flow &flow, std::optional<Interval> mean_over) {
  prescribe(time, flow, mean_over);
  for (Index s = 0; s < size(); ++s) {
    // A Dirichlet condition changes its kind only between steps.
    if (!responding[id(s)] && given(s).kind != of_step[s].kind) points.prescribed[s] = of_step[s];
    fluxes[s] = flux_of(problem.equations, state_of(s), dirichlet_kinds[s]);
  }
}

void Boundary::add_outflow(double span, VectorType &rhs, Ledger &ledger) {
  for (Index s = 0; s < size(); ++s) {
    if (given(s).kind == Kind::wall) continue;
    const fem::BoundaryFace &face = faces[s / sites_per_face];
    for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
      const double outflow =
          point.shape_values[s % sites_per_face] * point.length * dot(fluxes[s].discharge, point.normal);
      for (Index a = 0; a < sites_per_face; ++a) rhs.local_element(face.dofs[a]) -= point.shape_values[a] * outflow;
      ledger.record_outflow(points, s, span * outflow);
    }
  }
}

void Boundary::add_carried_momentum(Forces &forces) const {
  for (Index s = 0; s < size(); ++s) {
    if (fluxes[s].momentum == Vec2{}) continue;
    const fem::BoundaryFace &face = faces[s / sites_per_face];
    for (const fem::BoundaryFace::QuadraturePoint &point : face.quadrature_points) {
      const Vec2 leaving = point.shape_values[s % sites_per_face] * point.length * fluxes[s].momentum;
      face.distribute(point, -leaving, forces.rhs);
      forces.sums.advected -= leaving;
    }
  }
}

void Boundary::damp_jets(const Flow &flow, Forces &forces) const {
  for (Index f = 0; f < faces.size(); ++f) {
    double speed = 0;
    for (Index s = f * sites_per_face; s < (f + 1) * sites_per_face; ++s)
      if (dirichlet_kinds[s] == Dirichlet::level)
        speed = std::max(speed, -dot(problem.equations.velocity(points.inside[s]), site(s).normal));
    if (speed == 0) continue;
    const double fineness = std::min(1., norm(spaces.grid.face_normal(faces[f].face)) / problem.extent());
    for (Index mode = 1, degree = spaces.domain.degree; mode <= degree; ++mode)
      damp_mode(faces[f], mode, speed * (mode == degree ? 1 : std::pow(fineness, degree - mode)), flow, forces);
  }
}

std::vector<double> Boundary::slopes(double time, const Flow &flow) {
  prescribe(time, flow);
  std::vector<double> result(size());
  for (Index s = 0; s < size(); ++s) {
    const SiteState state = state_of(s);
    result[s] = flux_of(problem.equations, state, dirichlet_kind(problem.equations, state)).slope;
  }
  if (std::count(responding.begin(), responding.end(), true) == 0) return result;
  // The level is raised by this part of the depth, to see how the discharges answer.
  constexpr double raised_part = 1e-6;
  const double rise = raised_part * problem.greatest_depth;
  const std::vector<Prescription> before = points.prescribed;
  show(time, flow, {rise, rise, {}});
  points.prescribe(time);
  for (Index s = 0; s < size(); ++s)
    if (responding[id(s)] && given(s).kind == Kind::flux && before[s].kind == Kind::flux)
      result[s] = norm(given(s).discharge - before[s].discharge) / rise;
  return result;
}

std::vector<SiteFlux> Boundary::fluxes_with(const Water &change, double time, const Flow &flow) {
  show(time, flow, change);
  points.prescribe(time);
  std::vector<SiteFlux> changed;
  for (Index s = 0; s < size(); ++s) {
    points.inside[s] = form.water(flow, dof(s)) + change;
    points.prescribed[s].kind = imposable_kind(problem.equations, given(s), site(s).bed);
    changed.push_back(flux_of(problem.equations, state_of(s), dirichlet_kinds[s]));
  }
  return changed;
}

VectorType Boundary::totals(const std::function<double(Index)> &weight) const {
  VectorType result = spaces.scalar.make_vector();
  for (Index s = 0; s < size(); ++s) result.local_element(dof(s)) += weight(s) * site(s).length;
  result.compress(dealii::VectorOperation::add);
  result.update_ghost_values();
  return result;
}

} // namespace shoal::gwce
