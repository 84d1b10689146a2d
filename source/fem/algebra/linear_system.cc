#include "fem/algebra/linear_system.h"
#include "base/parallel/communicator.h"
#include "fem/algebra/sparse_inverse.h"
#include "fem/deal_ii_versions.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

namespace shoal::fem {
namespace algebra {

using Matrix = dealii::TrilinosWrappers::SparseMatrix;
using Weights = LinearSystem::Weights;

/// M and K under one set of constraints.
class Operators {
public:
  Operators(const Spaces &spaces, const Space &space, const dealii::AffineConstraints<double> &constraints,
            const std::array<LinearSystem::Form, 2> &forms) {
    const dealii::FiniteElement<2> &element = space.dof_handler.get_fe();
    const dealii::DynamicSparsityPattern pattern = pattern_of(space, constraints);
    for (Index m = 0; m < 2; ++m)
      if (forms[m]) matrices[m].reinit(space.dof_handler.locally_owned_dofs(), pattern, mpi::communicator());
    dealii::FEValues<2> fe_values(spaces.mapping(), spaces.fe(), spaces.domain.quadrature, assembly_flags);
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    std::vector<dealii::types::global_dof_index> of_component(fe_values.dofs_per_cell);
    for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
      fe_values.reinit(spaces.cell(cell));
      space.on(spaces.domain.cells[cell].iterator)->get_dof_indices(dofs);
      for (Index m = 0; m < 2 && forms[m]; ++m) {
        const dealii::FullMatrix<double> local = forms[m](fe_values);
        for (Index c = 0; c < element.n_components(); ++c) {
          for (Index i = 0; i < fe_values.dofs_per_cell; ++i)
            of_component[i] = dofs[element.component_to_system_index(c, i)];
          constraints.distribute_local_to_global(local, of_component, matrices[m]);
        }
      }
    }
    for (Index m = 0; m < 2 && forms[m]; ++m) matrices[m].compress(dealii::VectorOperation::add);
  }

  const Matrix &mass() const { return matrices[0]; }
  const Matrix &stiffness() const { return matrices[1]; }

  void combine(Weights weights, const VectorType &diagonal, Matrix &sum) const {
    sum.copy_from(mass());
    if (weights.stiffness != 0) sum.add(weights.stiffness, stiffness());
    if (weights.diagonal == 0) return;
    for (const auto row : diagonal.locally_owned_elements()) sum.add(row, row, weights.diagonal * diagonal(row));
    sum.compress(dealii::VectorOperation::add);
  }

private:
  static dealii::DynamicSparsityPattern pattern_of(const Space &space,
                                                   const dealii::AffineConstraints<double> &constraints) {
    const Index components = space.dof_handler.get_fe().n_components();
    dealii::Table<2, dealii::DoFTools::Coupling> coupling(components, components);
    coupling.fill(dealii::DoFTools::none);
    for (Index c = 0; c < components; ++c) coupling(c, c) = dealii::DoFTools::always;
    dealii::DynamicSparsityPattern pattern(space.locally_relevant_dofs);
    dealii::DoFTools::make_sparsity_pattern(space.dof_handler, coupling, pattern, constraints, false, mpi::rank());
    dealii::SparsityTools::distribute_sparsity_pattern(pattern, space.dof_handler.locally_owned_dofs(),
                                                       mpi::communicator(), space.locally_relevant_dofs);
    return pattern;
  }

  std::array<Matrix, 2> matrices;
};

/// Returns the inverse of M + a K + b B. Large factors pay only if the matrix `is_lasting`, and does not change with
/// the step.
std::unique_ptr<SparseInverse> inverse_of(Matrix &&matrix, const Matrix &mass, const dealii::DoFHandler<2> &dof_handler,
                                          bool is_lasting) {
  // For each component.
  constexpr std::size_t most_in_lasting_factors = 250000;
  // While the mass dominates, the diagonal needs fewer operations than multigrid.
  constexpr double most_for_jacobi = 30;
  const std::size_t components = dof_handler.get_fe().n_components();
  const std::size_t usual = components * SparseInverse::usual_limit_of_factors;
  double excess = 0;
  if (matrix.m() > usual)
    for (const auto row : dof_handler.locally_owned_dofs())
      excess = std::max(excess, matrix.diag_element(row) / mass.diag_element(row));
  return std::make_unique<SparseInverse>(
      std::move(matrix),
      SparseInverse::Options{is_lasting ? components * most_in_lasting_factors : usual, usual,
                             mpi::max(excess) < most_for_jacobi, [&] { return constant_modes(dof_handler); }});
}

/// The system for one pair of weights.
struct Inverse {
  void apply(const VectorType &rhs, VectorType &x) const {
    // The budget of volume closes only as well as the levels' residual does.
    constexpr double tolerance = 1e-13;
    std::copy(rhs.begin(), rhs.end(), x.begin());
    solver->solve({x.begin(), x.end()}, tolerance);
  }

  /// With the Dirichlet degrees of freedom eliminated.
  std::unique_ptr<SparseInverse> solver;
  /// With them, if there are any.
  Matrix whole;
};

/// Local unknown `constrained` is `weight` times local unknown `free`.
struct Tie {
  Index constrained, free;
  double weight;
};

} // namespace algebra

using namespace algebra;

struct LinearSystem::Trilinos {
  Trilinos(const Spaces &spaces, const Space &space, const std::array<Form, 2> &forms)
      : spaces(spaces), space(space), forms(forms), whole(spaces, space, space.constraints, forms),
        product(space.make_vector()) {}

  /// rhs += factor A x. The rows of hanging nodes hold only a placeholder.
  void add_product(double factor, const Matrix &matrix, const VectorType &x, VectorType &rhs) {
    matrix.vmult(product, x);
    if (space.has_constraints) space.constraints.set_zero(product);
    rhs.add(factor, product);
  }

  Inverse &inverse(Weights weights) {
    constexpr std::size_t most_kept = 3;
    if (!forms[1]) weights.stiffness = 0;
    if (diagonal.size() == 0) weights.diagonal = 0;
    if (const auto found = inverses.find(weights); found != inverses.end()) return found->second;
    if (inverses.size() == most_kept) inverses.clear();
    Inverse &made = inverses[weights];
    const Operators &operators = constrained ? *constrained : whole;
    Matrix matrix;
    operators.combine(weights, diagonal, matrix);
    if (constrained) whole.combine(weights, diagonal, made.whole);
    made.solver = inverse_of(std::move(matrix), operators.mass(), space.dof_handler,
                             weights.stiffness == 0 && weights.diagonal == 0);
    return made;
  }

  const Spaces &spaces;
  const Space &space;
  std::array<Form, 2> forms;
  Operators whole;
  std::optional<Operators> constrained;
  std::vector<Tie> ties;
  VectorType diagonal, product;
  std::map<Weights, Inverse> inverses;
};

LinearSystem::LinearSystem(const Spaces &spaces, const Space &space, Form mass, Form stiffness)
    : space(space),
      trilinos(std::make_unique<Trilinos>(spaces, space, std::array{std::move(mass), std::move(stiffness)})) {}

LinearSystem::~LinearSystem() = default;

void LinearSystem::set_dirichlet_constraints(const dealii::AffineConstraints<double> &constraints) {
  trilinos->inverses.clear();
  trilinos->constrained.reset();
  trilinos->ties.clear();
  if (!mpi::any(constraints.n_constraints() > 0)) return;
  for (const auto &line : constraints.get_lines()) {
    if (!space.partitioner->in_local_range(line.index)) continue;
    const auto [free, weight] = line.entries.empty() ? std::pair(line.index, 0.) : line.entries[0];
    trilinos->ties.push_back(
        {space.partitioner->global_to_local(line.index), space.partitioner->global_to_local(free), weight});
  }
  dealii::AffineConstraints<double> all = space.no_constraints();
  all.merge(space.constraints);
  all.merge(constraints);
  all.close();
  trilinos->constrained.emplace(trilinos->spaces, space, all, trilinos->forms);
}

void LinearSystem::set_diagonal(const VectorType &diagonal) {
  trilinos->inverses.clear();
  trilinos->diagonal = diagonal;
  if (diagonal.all_zero()) trilinos->diagonal.reinit(0);
}

void LinearSystem::assemble_again() {
  auto fresh = std::make_unique<Trilinos>(trilinos->spaces, space, trilinos->forms);
  fresh->diagonal = trilinos->diagonal;
  trilinos = std::move(fresh);
}

void LinearSystem::add_mass(double factor, const VectorType &x, VectorType &rhs) const {
  trilinos->add_product(factor, trilinos->whole.mass(), x, rhs);
}

void LinearSystem::add_stiffness(double factor, const VectorType &x, VectorType &rhs) const {
  if (trilinos->forms[1]) trilinos->add_product(factor, trilinos->whole.stiffness(), x, rhs);
}

void LinearSystem::solve(Weights weights, VectorType &rhs, VectorType &x) {
  Inverse &inverse = trilinos->inverse(weights);
  x.zero_out_ghost_values();
  if (!trilinos->constrained) {
    inverse.apply(rhs, x);
    rhs = 0;
    return space.distribute(x);
  }
  VectorType rest = rhs;
  trilinos->add_product(-1, inverse.whole, x, rest);
  for (const Tie &tie : trilinos->ties) {
    rest.local_element(tie.free) += tie.weight * rest.local_element(tie.constrained);
    rest.local_element(tie.constrained) = 0;
  }
  VectorType free = space.make_vector();
  inverse.apply(rest, free);
  for (const Tie &tie : trilinos->ties) free.local_element(tie.constrained) = tie.weight * free.local_element(tie.free);
  x += free;
  rhs *= -1;
  trilinos->add_product(1, inverse.whole, x, rhs);
  space.distribute(x);
}

} // namespace shoal::fem
