#include <shoal/schemes/gwce/galerkin/boundary.h>

namespace shoal::gwce {

using Kind = Prescription::Kind;

GalerkinBoundary::GalerkinBoundary(const Grid &grid, const Problem &problem, const FunctionSpace &space)
    : axes(space.size(), {1, 0}), held_components(2 * std::size_t{space.size()}), held_levels(space.size()),
      flux(space.size()), integrals(problem.boundaries.names.size()), grid(grid), space(space) {
  std::vector<BoundaryPoints::Point> list;
  std::map<Index, NodalNormal> normals;
  std::vector<LinearSolver::Entry> entries;
  std::vector<bool> inner(space.size(), true);
  for (const auto &edge : space.edges)
    for (Index a = 0; a < edge.dofs.size(); ++a) {
      const Index dof = edge.dofs[a];
      const Kind kind = problem.boundaries.of(edge.boundary).condition->kinds()[0];
      double share = 0;
      for (Index b = 0; b < edge.dofs.size(); ++b) {
        share += space.edge_mass(a, b);
        entries.push_back(
            {dof, edge.dofs[b],
             edge.length * space.edge_mass(a, b) * problem.viscosity.checked(grid.face_centre(edge.face))});
      }
      inner[dof] = false;
      if (!space.owned[dof]) continue;
      list.push_back(
          {{space.points[dof], edge.normal, share * edge.length, space.beds[dof], grid.faces[edge.face].tag.weir},
           edge.boundary,
           edge.face,
           dof});
      if (kind == Kind::level) held_levels[dof] = true;
      else normals[dof].add(edge.length * edge.normal);
      if (kind == Kind::exact) held_components[2 * dof + 1] = true;
    }
  const std::vector<bool> convex = convex_nodes(grid);
  for (const auto &[dof, normal] : normals) {
    held_components[2 * dof] = true;
    if (dof < grid.n_nodes() && normal.is_corner(convex[dof])) held_components[2 * dof + 1] = true;
    else axes[dof] = normal.direction();
  }
  space.exchange.update(axes);
  points = BoundaryPoints(problem, list);
  for (Index p = 0; p < points.size(); ++p) {
    const auto &ends = grid.faces[points.points[p].face].nodes;
    point_of[4 * points.points[p].face + (std::find(ends.begin(), ends.end(), points.points[p].owner) - ends.begin())] =
        p;
  }
  const bool inviscid =
      mpi::any(std::any_of(entries.begin(), entries.end(), [](const auto &entry) { return entry.value == 0; }));
  if (!inviscid) edge_mass.emplace(LinearSolver::Unknowns{space.owned, inner, space.exchange}, entries);
}

void GalerkinBoundary::prescribe(double time, const std::vector<Water> &water) {
  for (Index p = 0; p < points.size(); ++p) points.inside[p] = water[points.points[p].owner];
  points.prescribe(time);
}

void GalerkinBoundary::hold_discharge(std::vector<Vec2> &discharge) {
  std::map<Index, std::pair<Vec2, double>> sums;
  for (Index p = 0; p < points.size(); ++p)
    if (const Kind kind = points.prescribed[p].kind; kind != Kind::level) {
      // Where a wall meets a given flow, the flow decides.
      auto &[sum, count] = sums[points.points[p].owner];
      sum += points.prescribed[p].discharge;
      count += kind == Kind::wall ? 0 : 1;
    }
  for (const auto &[dof, sum] : sums) {
    const Vec2 miss = sum.first / std::max(sum.second, 1.) - discharge[dof];
    discharge[dof] += held_components[2 * dof + 1] ? miss : dot(miss, axes[dof]) * axes[dof];
  }
  space.exchange.update(discharge);
}

void GalerkinBoundary::add_fluxes(double step, std::vector<double> &volumes, Ledger &ledger) {
  // A neighbour's data may lie on another rank, so the data travel as a function on the degrees of freedom.
  std::vector<Vec2> data(space.size());
  for (Index p = 0; p < points.size(); ++p)
    if (points.prescribed[p].kind == Kind::exact) data[points.points[p].owner] = points.prescribed[p].discharge;
  space.exchange.update(data);
  for (const auto &edge : space.edges)
    for (Index a = 0; a < edge.dofs.size(); ++a) {
      if (!space.owned[edge.dofs[a]]) continue;
      const Index p = point_of.at(4 * edge.face + a);
      double outflow = points.prescribed[p].kind == Kind::flux
                           ? points.points[p].site.length * dot(points.prescribed[p].discharge, edge.normal)
                           : 0;
      for (Index b = 0; b < edge.dofs.size() && points.prescribed[p].kind == Kind::exact; ++b)
        outflow += edge.length * space.edge_mass(a, b) * dot(data[edge.dofs[b]], edge.normal);
      volumes[edge.dofs[a]] -= step * outflow;
      ledger.inflow[edge.boundary] += -step * outflow;
      points.outflow[p] += step * outflow;
    }
}

void GalerkinBoundary::hold_levels(const std::vector<double> &depth, std::vector<double> &change) {
  for (Index p = 0; p < points.size(); ++p)
    if (const Index dof = points.points[p].owner; points.prescribed[p].kind == Kind::level)
      change[dof] = points.prescribed[p].elevation - space.beds[dof] - depth[dof];
  space.exchange.update(change);
}

void GalerkinBoundary::book_levels(const std::vector<double> &lack, Ledger &ledger) {
  std::map<Index, double> lengths;
  for (Index p = 0; p < points.size(); ++p)
    if (points.prescribed[p].kind == Kind::level) lengths[points.points[p].owner] += points.points[p].site.length;
  for (Index p = 0; p < points.size(); ++p)
    if (const auto &point = points.points[p]; points.prescribed[p].kind == Kind::level) {
      const double inflow = lack[point.owner] * point.site.length / lengths[point.owner];
      ledger.inflow[point.boundary] += inflow;
      points.outflow[p] -= inflow;
    }
}

void GalerkinBoundary::recover(const std::vector<Vec2> &residual, double time, double step) {
  if (!edge_mass) return;
  for (const auto part : {&Vec2::x, &Vec2::y}) {
    std::vector<double> right_side(space.size());
    std::vector<double> solution(space.size());
    for (Index i = 0; i < space.size(); ++i) right_side[i] = residual[i].*part;
    edge_mass->solve(right_side, solution);
    for (Index i = 0; i < space.size(); ++i) flux[i].*part = solution[i];
  }
  flux_time = time;
  std::vector<Vec2> gained(integrals.size());
  for (const auto &point : points.points) gained[point.boundary] += step * point.site.length * flux[point.owner];
  mpi::reduce({&gained[0].x, 2 * gained.size()}, mpi::Operation::sum);
  for (std::size_t b = 0; b < gained.size(); ++b) integrals[b] += gained[b];
}

std::vector<RecoveredFlux> GalerkinBoundary::recovered() const {
  std::vector<RecoveredFlux> result;
  for (const auto &edge : space.edges)
    for (const auto &[s, weight] : FunctionSpace::edge_quadrature) {
      if (!edge_mass || !grid.owns_face(edge.face)) continue;
      Vec2 value;
      for (Index a = 0; a < edge.dofs.size(); ++a) value += space.edge_shape(a, s) * flux[edge.dofs[a]];
      result.push_back({edge.boundary, (1 - s) * space.points[edge.dofs[0]] + s * space.points[edge.dofs[1]],
                        edge.normal, weight * edge.length, flux_time, value});
    }
  return result;
}

} // namespace shoal::gwce
