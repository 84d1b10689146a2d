#include "fem/carried_functions.h"
#include "fem/mesh/places.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>

#include <numeric>

namespace shoal::fem {
namespace {

/// The integral of each shape function over each owned cell.
Block shape_integrals(const Grid &grid) {
  const Domain &domain = Domain::of(grid);
  dealii::FEValues<2> values(*domain.mapping, *domain.element, domain.quadrature,
                             dealii::update_values | dealii::update_JxW_values | dealii::update_quadrature_points);
  Block result(grid.n_owned_cells, values.dofs_per_cell);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    values.reinit(domain.cells[cell].iterator);
    for (const Index q : values.quadrature_point_indices()) {
      const Vec2 scale = grid.metric.scale(to_vec(values.quadrature_point(q)));
      for (const Index k : values.dof_indices())
        result[cell][k] += values.shape_value(k, q) * values.JxW(q) * scale.x * scale.y;
    }
  }
  return result;
}

double area_of(const Grid &grid) {
  return sum_over_cells(grid, [&](Index cell) { return grid.areas[cell]; });
}

} // namespace

Carrier::Carrier(const Domain &domain, const dealii::FiniteElement<2> &element, Index count,
                 const std::function<double(Index, Index, Index)> &value)
    : domain(domain), space(*domain.triangulation, element), functions(count, space.make_vector()) {
  std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
  for (Index cell = 0; cell < domain.cells.size(); ++cell) {
    space.on(domain.cells[cell].iterator)->get_dof_indices(dofs);
    for (Index f = 0; f < count; ++f)
      for (Index k = 0; k < dofs.size(); ++k) functions[f](dofs[k]) = value(cell, k, f);
  }
  for (VectorType &function : functions) space.distribute(function);
}

void Carrier::pack() {
  std::vector<const VectorType *> all;
  for (const VectorType &function : functions) all.push_back(&function);
  transfer.emplace(space.dof_handler).prepare_for_coarsening_and_refinement(all);
}

void Carrier::unpack() {
  space.renew();
  std::vector<VectorType *> all;
  for (VectorType &function : functions) {
    function.reinit(space.partitioner);
    all.push_back(&function);
  }
  transfer->interpolate(all);
  transfer.reset();
  for (VectorType &function : functions) space.distribute(function);
}

dealii::Vector<double> Carrier::on(Index cell, Index function) const {
  dealii::Vector<double> values(space.dof_handler.get_fe().n_dofs_per_cell());
  space.on(domain.cells[cell].iterator)->get_dof_values(functions[function], values);
  return values;
}

CarriedFunctions::CarriedFunctions(const Grid &grid, const Cargo &cargo)
    : domain(Domain::of(grid)),
      continuous_number(dealii::FETools::lexicographic_to_hierarchic_numbering<2>(domain.degree)) {
  std::vector<std::pair<const Block *, Index>> columns;
  for (const auto &[name, part] : cargo.parts)
    for (Index c = 0; c < part.nodes.width; ++c) columns.emplace_back(&part.nodes, c);
  if (!columns.empty())
    nodal.emplace(domain, dealii::FE_Q<2>(1), columns.size(), [&](Index cell, Index v, Index f) {
      return (*columns[f].first)[domain.cells[cell].nodes[v]][columns[f].second];
    });

  const SavedFunctions &saved = cargo.functions;
  if (saved.count == 0) return;
  const Places places(domain);
  const Block &details = cargo.parts.at("flow").details;
  const auto value = [&](Index cell, Index k, Index f) {
    return details[cell][saved.count * places.of_dof(cell, k) + f];
  };
  continuous.emplace(domain, *domain.element, saved.count, value);
  discontinuous.emplace(
      domain, dealii::FE_DGQ<2>(domain.degree), saved.conserved.size(),
      [&](Index cell, Index k, Index f) { return value(cell, continuous_number[k], saved.conserved[f]); });
  const Block shares = shape_integrals(grid);
  for (const Index f : saved.conserved)
    means.push_back(sum_over_cells(grid,
                                   [&](Index cell) {
                                     double sum = 0;
                                     for (Index k = 0; k < shares.width; ++k)
                                       sum += shares[cell][k] * value(cell, k, f);
                                     return sum;
                                   }) /
                    area_of(grid));
}

void CarriedFunctions::pack() {
  for (std::optional<Carrier> *carrier : {&continuous, &discontinuous, &nodal})
    if (*carrier) (*carrier)->pack();
}

void CarriedFunctions::unpack() {
  for (std::optional<Carrier> *carrier : {&continuous, &discontinuous, &nodal})
    if (*carrier) (*carrier)->unpack();
}

// Each unknown gains the lumped L2 projection of what the cells' means lack. The mean over the domain is kept, so a
// level surface stays as it is where finer cells follow a curved coast more closely.
void CarriedFunctions::conserve(const Grid &grid, const Block &shares, Index number, VectorType &function) const {
  const Space &space = continuous->space;
  std::vector<double> lacks(grid.n_owned_cells);
  std::vector<double> excesses(grid.n_owned_cells);
  dealii::Vector<double> local(shares.width);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    space.on(domain.cells[cell].iterator)->get_dof_values(function, local);
    const dealii::Vector<double> wanted = discontinuous->on(cell, number);
    for (Index k = 0; k < shares.width; ++k) {
      const Index i = continuous_number[k];
      lacks[cell] += shares[cell][i] * (wanted[k] - local[i]);
      excesses[cell] += shares[cell][i] * (wanted[k] - means[number]);
    }
  }
  // The projection is made on the unit cell, and so leaves a little over on cells that are no parallelograms.
  const double left_over = sum_over_cells(grid, [&](Index cell) { return excesses[cell]; }) / area_of(grid);
  VectorType gain = space.make_vector();
  VectorType mass = space.make_vector();
  std::vector<dealii::types::global_dof_index> dofs(shares.width);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    space.on(domain.cells[cell].iterator)->get_dof_indices(dofs);
    std::copy_n(shares[cell], shares.width, local.begin());
    space.constraints.distribute_local_to_global(local, dofs, mass);
    local *= lacks[cell] / grid.areas[cell] - left_over;
    space.constraints.distribute_local_to_global(local, dofs, gain);
  }
  for (VectorType *rhs : {&gain, &mass}) rhs->compress(dealii::VectorOperation::add);
  for (Index i = 0; i < space.n_owned(); ++i)
    if (mass.local_element(i) != 0) function.local_element(i) += gain.local_element(i) / mass.local_element(i);
  space.distribute(function);
}

void CarriedFunctions::unload_nodes(const Grid &grid, SavedParts &parts) const {
  Index first = 0;
  for (auto &[name, part] : parts) {
    Block &nodes = part.nodes = Block(grid.n_nodes(), part.nodes.width);
    for (Index c = 0; c < nodes.width; ++c)
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
        const dealii::Vector<double> corners = nodal->on(cell, first + c);
        for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k)
          nodes[grid.cell_nodes[cell][k]][c] =
              domain.blend(domain.unit_point_of_node(grid, cell, k), [&](Index v) { return corners[v]; });
      }
    if (nodes.width > 0) grid.node_exchange.update(nodes.values.data(), nodes.width);
    first += nodes.width;
  }
}

void CarriedFunctions::unload(const Grid &grid, Cargo &cargo) {
  unload_nodes(grid, cargo.parts);
  if (!continuous) return;
  const SavedFunctions &saved = cargo.functions;
  const Block shares = shape_integrals(grid);
  for (Index number = 0; number < saved.conserved.size(); ++number)
    conserve(grid, shares, number, continuous->functions[saved.conserved[number]]);
  const Places places(domain);
  Block &details = cargo.parts.at("flow").details;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (Index f = 0; f < saved.count; ++f) {
      const dealii::Vector<double> values = continuous->on(cell, f);
      for (Index k = 0; k < values.size(); ++k) details[cell][saved.count * places.of_dof(cell, k) + f] = values[k];
    }
}

} // namespace shoal::fem
