#include "schemes/gwce/galerkin/boundary/dirichlet.h"

namespace shoal::gwce {

/// A site that prescribes the discharge, as the other ranks see it.
struct DirichletConstraints::Record {
  dealii::types::global_dof_index dof;
  Dirichlet kind;
  Vec2 normal;
  double length;
  /// Towards the middle of its face.
  Vec2 inward;
};

/// The sites that meet at one unknown.
class DirichletConstraints::Meeting {
public:
  void add(const Record &record) {
    if (record.kind == Dirichlet::discharge) {
      ++whole;
      return;
    }
    normals.add(record.length * record.normal);
    moment += record.length * record.normal;
    normal_sum += record.normal;
    inward_sum += record.inward;
    products += outer_product(to_point(record.normal), to_point(record.normal));
  }

  Vec2 axis() const { return whole > 0 || is_corner() ? Vec2{} : normals.direction(); }

  Part part_of(Dirichlet kind, const BoundarySite &site) const {
    if (whole > 0) return {kind == Dirichlet::discharge ? 1. / whole : 0};
    if (!is_corner()) return {0, site.length / dot(moment, moment) * moment};
    // The discharge with each side's normal part, unless the sides are parallel.
    constexpr double least_squared_sine = 1e-4;
    return {0, determinant(products) > least_squared_sine ? to_vec(invert(products) * to_point(site.normal)) : Vec2{}};
  }

private:
  bool is_corner() const { return normals.is_corner(dot(normal_sum, inward_sum) < 0); }

  int whole = 0;
  NodalNormal normals;
  Vec2 moment, normal_sum, inward_sum;
  dealii::Tensor<2, 2> products;
};

DirichletConstraints::DirichletConstraints(const fem::Spaces &spaces, const Boundary &boundary)
    : level_constraints(spaces.scalar.no_constraints()), discharge_constraints(spaces.vector.no_constraints()),
      level_lengths(boundary.totals([&](Index s) { return boundary.dirichlet_kinds[s] == Dirichlet::level ? 1 : 0; })),
      level_shares(boundary.size()), spaces(spaces), boundary(boundary), parts(boundary.size()) {
  const auto &partitioner = *spaces.scalar.partitioner;

  for (Index i = 0; i < spaces.scalar.n_local(); ++i)
    if (level_lengths.local_element(i) > 0) level_constraints.add_line(partitioner.local_to_global(i));
  level_constraints.close();

  const auto gives_discharge = [&](Index s) {
    return boundary.dirichlet_kinds[s] == Dirichlet::normal_discharge ||
           boundary.dirichlet_kinds[s] == Dirichlet::discharge;
  };
  std::vector<Record> records;
  for (Index s = 0; s < boundary.size(); ++s) {
    const BoundarySite &site = boundary.site(s);
    if (boundary.dirichlet_kinds[s] == Dirichlet::level)
      level_shares[s] = site.length / level_lengths.local_element(boundary.dof(s));
    if (!gives_discharge(s)) continue;
    const Vec2 middle = spaces.grid.face_centre(boundary.faces[s / boundary.sites_per_face].face);
    const Vec2 along = turn_left(site.normal);
    const Vec2 inward = dot(along, spaces.grid.metric.displacement(site.point, middle)) > 0 ? along : -along;
    records.push_back(
        {partitioner.local_to_global(boundary.dof(s)), boundary.dirichlet_kinds[s], site.normal, site.length, inward});
  }
  std::map<Index, Meeting> meetings;
  for (const Record &record : mpi::joined(mpi::all_gather(records)))
    if (partitioner.in_local_range(record.dof) || partitioner.is_ghost_entry(record.dof))
      meetings[partitioner.global_to_local(record.dof)].add(record);
  for (const auto &[dof, meeting] : meetings) constrain(dof, meeting.axis());
  discharge_constraints.close();
  for (Index s = 0; s < boundary.size(); ++s)
    if (gives_discharge(s))
      parts[s] = meetings.at(boundary.dof(s)).part_of(boundary.dirichlet_kinds[s], boundary.site(s));
}

void DirichletConstraints::constrain(Index dof, Vec2 axis) {
  if (dof < spaces.scalar.n_owned()) constrained.push_back({dof, axis});
  const auto x = 2 * spaces.scalar.partitioner->local_to_global(dof);
  const auto y = x + 1;
  const bool constrains_x = std::abs(axis.x) >= std::abs(axis.y);
  if (constrains_x) discharge_constraints.add_line(x);
  if (!constrains_x || axis == Vec2{}) discharge_constraints.add_line(y);
  if (constrains_x && axis.y != 0) discharge_constraints.add_entry(x, y, -axis.y / axis.x);
  if (!constrains_x && axis.x != 0) discharge_constraints.add_entry(y, x, -axis.x / axis.y);
}

VectorType DirichletConstraints::level_increments(const VectorType &level, double datum) const {
  VectorType increments = spaces.scalar.make_vector();
  for (Index s = 0; s < boundary.size(); ++s)
    if (const Index i = boundary.dof(s); level_shares[s] > 0)
      increments.local_element(i) += level_shares[s] * (boundary.given(s).elevation - datum - level.local_element(i));
  increments.compress(dealii::VectorOperation::add);
  return increments;
}

VectorType DirichletConstraints::discharge_increments(const VectorType &discharge) const {
  VectorType increments = spaces.vector.make_vector();
  for (Index s = 0; s < boundary.size(); ++s) {
    const Vec2 given = boundary.fluxes[s].discharge;
    fem::add_pair(increments, boundary.dof(s),
                  parts[s].share * given + dot(given, boundary.site(s).normal) * parts[s].pull);
  }
  increments.compress(dealii::VectorOperation::add);
  for (const auto &[dof, axis] : constrained) {
    const Vec2 own = fem::pair_at(discharge, dof);
    fem::add_pair(increments, dof, axis == Vec2{} ? -own : -dot(own, axis) * axis);
  }
  return increments;
}

} // namespace shoal::gwce
