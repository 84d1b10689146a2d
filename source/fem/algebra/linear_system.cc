#include "fem/algebra/linear_system.h"
#include "base/parallel/communicator.h"
#include "base/tolerances.h"
#include "fem/algebra/cholesky.h"
#include "fem/cell_values.h"
#include "fem/deal_ii_versions.h"
#include <shoal/base/mpi.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace shoal::fem {
namespace algebra {

namespace wrappers = dealii::TrilinosWrappers;
using Matrix = wrappers::SparseMatrix;
using Weights = LinearSystem::Weights;

/// M and K under one set of constraints.
class Operators {
public:
  Operators(const Spaces &spaces, const Space &space, const Constraints &constraints,
            const std::array<LinearSystem::Form, 2> &forms) {
    const dealii::FiniteElement<2> &element = space.dof_handler.get_fe();
    const dealii::DynamicSparsityPattern pattern = pattern_of(space, constraints);
    for (Index m = 0; m < 2; ++m)
      if (forms[m]) matrices[m].reinit(space.dof_handler.locally_owned_dofs(), pattern, mpi::communicator());
    CellValues values(spaces);
    std::vector<dealii::types::global_dof_index> dofs(element.n_dofs_per_cell());
    std::vector<dealii::types::global_dof_index> of_component(values.n_dofs());
    for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
      values.reinit(cell);
      space.on(spaces.domain.cells[cell].iterator)->get_dof_indices(dofs);
      for (Index m = 0; m < 2 && forms[m]; ++m) {
        const CellMatrix local = forms[m](values);
        for (Index c = 0; c < element.n_components(); ++c) {
          for (Index i = 0; i < values.n_dofs(); ++i) of_component[i] = dofs[element.component_to_system_index(c, i)];
          constraints.distribute_local_to_global(local, of_component, matrices[m]);
        }
      }
    }
    for (Index m = 0; m < 2 && forms[m]; ++m) matrices[m].compress(dealii::VectorOperation::add);
  }

  const Matrix &mass() const { return matrices[0]; }
  const Matrix &stiffness() const { return matrices[1]; }

  void combine(Weights weights, const Vector &diagonal, Matrix &sum) const {
    sum.copy_from(mass());
    if (weights.stiffness != 0) sum.add(weights.stiffness, stiffness());
    if (weights.diagonal == 0) return;
    for (const auto row : diagonal.locally_owned_elements()) sum.add(row, row, weights.diagonal * diagonal(row));
    sum.compress(dealii::VectorOperation::add);
  }

private:
  static dealii::DynamicSparsityPattern pattern_of(const Space &space, const Constraints &constraints) {
    const Index components = space.dof_handler.get_fe().n_components();
    dealii::Table<2, dealii::DoFTools::Coupling> coupling(components, components);
    coupling.fill(dealii::DoFTools::none);
    for (Index c = 0; c < components; ++c) coupling(c, c) = dealii::DoFTools::always;
    dealii::DynamicSparsityPattern pattern(space.relevant);
    dealii::DoFTools::make_sparsity_pattern(space.dof_handler, coupling, pattern, constraints, false, mpi::rank());
    dealii::SparsityTools::distribute_sparsity_pattern(pattern, space.dof_handler.locally_owned_dofs(),
                                                       mpi::communicator(), space.relevant);
    return pattern;
  }

  std::array<Matrix, 2> matrices;
};

/// A factorisation if the matrix is small, and else conjugate gradients.
class Inverse {
public:
  /// Large factors pay only if the matrix `is_lasting`, and does not change with the step.
  void prepare(const Space &space, const Matrix &mass, bool is_lasting) {
    // For each component.
    constexpr Index most_in_lasting_factors = 250000;
    constexpr Index most_in_factors = 40000;
    const Index largest_direct = is_lasting && mpi::size() == 1 ? most_in_lasting_factors : most_in_factors;
    const Index components = space.dof_handler.get_fe().n_components();
    if (matrix.m() <= largest_direct * components) {
      if (mpi::size() == 1) own_factors.emplace(rows_of(matrix));
      else factors.emplace(control).initialize(matrix);
      return;
    }
    // While the mass dominates, the diagonal needs fewer operations than multigrid.
    constexpr double most_for_jacobi = 30;
    double excess = 0;
    for (const auto row : space.dof_handler.locally_owned_dofs())
      excess = std::max(excess, matrix.diag_element(row) / mass.diag_element(row));
    if (mpi::max(excess) < most_for_jacobi) {
      auto jacobi = std::make_unique<wrappers::PreconditionJacobi>();
      jacobi->initialize(matrix);
      preconditioner = std::move(jacobi);
      return;
    }
    wrappers::PreconditionAMG::AdditionalData options;
    options.smoother_sweeps = 2;
    options.aggregation_threshold = weak_coupling;
    options.constant_modes = constant_modes(space.dof_handler);
    auto multigrid = std::make_unique<wrappers::PreconditionAMG>();
    multigrid->initialize(matrix, options);
    preconditioner = std::move(multigrid);
  }

  void apply(const Vector &load, Vector &x) {
    if (own_factors) {
      std::copy(load.begin(), load.end(), x.begin());
      return own_factors->solve({x.begin(), x.end()});
    }
    if (factors) return factors->solve(x, load);
    const double size = load.l2_norm();
    // A load that is not finite is passed on, for the run to find.
    if (!(size > 0 && size < infinity)) return x.equ(1, load);
    // The budget of volume closes only as well as the levels' residual does.
    constexpr double tolerance = 1e-13;
    constexpr unsigned most_iterations = 1000;
    control.set_max_steps(most_iterations);
    control.set_tolerance(tolerance * size);
    try {
      dealii::SolverCG<Vector>(control).solve(matrix, x, load, *preconditioner);
    } catch (const dealii::SolverControl::NoConvergence &) {
      throw RunError("a linear solver did not converge in " + std::to_string(control.last_step()) +
                     " iterations. Look for very thin cells, or take shorter steps.");
    }
  }

  /// With the held unknowns eliminated, and with them.
  Matrix matrix, whole;

private:
  static Cholesky::Rows rows_of(const Matrix &whole) {
    Cholesky::Rows rows;
    const Epetra_CrsMatrix &own = whole.trilinos_matrix();
    for (int row = 0; row < own.NumMyRows(); ++row) {
      int count = 0;
      double *values = nullptr;
      int *columns = nullptr;
      own.ExtractMyRowView(row, count, values, columns);
      for (int k = 0; k < count; ++k)
        if (values[k] != 0) {
          rows.columns.push_back(own.GCID(columns[k]));
          rows.values.push_back(values[k]);
        }
      rows.starts.push_back(static_cast<int>(rows.values.size()));
    }
    return rows;
  }

  std::optional<Cholesky> own_factors;
  dealii::SolverControl control{1, 0, false, false};
  std::optional<wrappers::SolverDirect> factors;
  std::unique_ptr<wrappers::PreconditionBase> preconditioner;
};

/// Local unknown `held` is `weight` times local unknown `free`.
struct Tie {
  Index held, free;
  double weight;
};

} // namespace algebra

using namespace algebra;

struct LinearSystem::Trilinos {
  Trilinos(const Spaces &spaces, const Space &space, const std::array<Form, 2> &forms)
      : spaces(spaces), space(space), forms(forms), whole(spaces, space, space.hanging, forms), product(space.zero()) {}

  /// load += factor A x. The rows of hanging nodes hold only a placeholder.
  void add_product(double factor, const Matrix &matrix, const Vector &x, Vector &load) {
    matrix.vmult(product, x);
    if (space.has_hanging_nodes) space.hanging.set_zero(product);
    load.add(factor, product);
  }

  Inverse &inverse(Weights weights) {
    constexpr std::size_t most_kept = 3;
    if (!forms[1]) weights.stiffness = 0;
    if (diagonal.size() == 0) weights.diagonal = 0;
    if (const auto found = inverses.find(weights); found != inverses.end()) return found->second;
    if (inverses.size() == most_kept) inverses.clear();
    Inverse &made = inverses[weights];
    const Operators &operators = held ? *held : whole;
    operators.combine(weights, diagonal, made.matrix);
    if (held) whole.combine(weights, diagonal, made.whole);
    made.prepare(space, operators.mass(), weights.stiffness == 0 && weights.diagonal == 0);
    return made;
  }

  const Spaces &spaces;
  const Space &space;
  std::array<Form, 2> forms;
  Operators whole;
  std::optional<Operators> held;
  std::vector<Tie> ties;
  Vector diagonal, product;
  std::map<Weights, Inverse> inverses;
};

LinearSystem::LinearSystem(const Spaces &spaces, const Space &space, Form mass, Form stiffness)
    : space(space),
      trilinos(std::make_unique<Trilinos>(spaces, space, std::array{std::move(mass), std::move(stiffness)})) {}

LinearSystem::~LinearSystem() = default;

void LinearSystem::hold(const Constraints &constraints) {
  trilinos->inverses.clear();
  trilinos->held.reset();
  trilinos->ties.clear();
  if (!mpi::any(constraints.n_constraints() > 0)) return;
  for (const auto &line : constraints.get_lines()) {
    if (!space.partitioner->in_local_range(line.index)) continue;
    const auto [free, weight] = line.entries.empty() ? std::pair(line.index, 0.) : line.entries[0];
    trilinos->ties.push_back(
        {space.partitioner->global_to_local(line.index), space.partitioner->global_to_local(free), weight});
  }
  Constraints all = space.no_constraints();
  all.merge(space.hanging);
  all.merge(constraints);
  all.close();
  trilinos->held.emplace(trilinos->spaces, space, all, trilinos->forms);
}

void LinearSystem::set_diagonal(const Vector &diagonal) {
  trilinos->inverses.clear();
  trilinos->diagonal = diagonal;
  if (diagonal.all_zero()) trilinos->diagonal.reinit(0);
}

void LinearSystem::add_mass(double factor, const Vector &x, Vector &load) const {
  trilinos->add_product(factor, trilinos->whole.mass(), x, load);
}

void LinearSystem::add_stiffness(double factor, const Vector &x, Vector &load) const {
  if (trilinos->forms[1]) trilinos->add_product(factor, trilinos->whole.stiffness(), x, load);
}

void LinearSystem::solve(Weights weights, Vector &load, Vector &x) {
  Inverse &inverse = trilinos->inverse(weights);
  x.zero_out_ghost_values();
  if (!trilinos->held) {
    inverse.apply(load, x);
    load = 0;
    return space.complete(x);
  }
  Vector rest = load;
  trilinos->add_product(-1, inverse.whole, x, rest);
  for (const Tie &tie : trilinos->ties) {
    rest.local_element(tie.free) += tie.weight * rest.local_element(tie.held);
    rest.local_element(tie.held) = 0;
  }
  Vector free = space.zero();
  inverse.apply(rest, free);
  for (const Tie &tie : trilinos->ties) free.local_element(tie.held) = tie.weight * free.local_element(tie.free);
  x += free;
  load *= -1;
  trilinos->add_product(1, inverse.whole, x, load);
  space.complete(x);
}

} // namespace shoal::fem
