#include "fem/algebra/sparse_inverse.h"
#include "base/parallel/communicator.h"
#include "base/tolerances.h"
#include <shoal/base/errors.h>

#include <deal.II/lac/solver_cg.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

namespace shoal {
namespace {

Cholesky::Rows rows_of(const SparseInverse::Matrix &whole) {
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

} // namespace

SparseInverse::SparseInverse(Cholesky::Rows &rows, const Options &options) {
  const auto n_rows = static_cast<int>(rows.starts.size() - 1);
  if (mpi::size() == 1 && rows.starts.size() - 1 <= options.serial_limit) {
    serial_factors.emplace(rows);
    return;
  }
  mpi::start();
  const auto first = static_cast<int>(mpi::sum_before(n_rows));
  const Epetra_Map map(static_cast<int>(mpi::sum(n_rows)), n_rows, 0, Epetra_MpiComm(mpi::communicator()));
  Epetra_CrsMatrix filled(Copy, map, 0);
  for (int row = 0; row < n_rows; ++row)
    filled.InsertGlobalValues(first + row, rows.starts[row + 1] - rows.starts[row],
                              rows.values.data() + rows.starts[row], rows.columns.data() + rows.starts[row]);
  filled.FillComplete();
  matrix.emplace().reinit(filled);
  prepare_trilinos(options);
}

SparseInverse::SparseInverse(Matrix &&whole, const Options &options) {
  if (mpi::size() == 1 && whole.m() <= options.serial_limit) {
    serial_factors.emplace(rows_of(whole));
    return;
  }
  matrix.emplace(std::move(whole));
  prepare_trilinos(options);
}

void SparseInverse::prepare_trilinos(const Options &options) {
  rhs.reinit(matrix->locally_owned_range_indices(), mpi::communicator());
  solution.reinit(rhs);
  if (matrix->m() <= options.parallel_limit) {
    parallel_factors.emplace(control).initialize(*matrix);
  } else if (options.is_nearly_diagonal) {
    auto jacobi = std::make_unique<dealii::TrilinosWrappers::PreconditionJacobi>();
    jacobi->initialize(*matrix);
    preconditioner = std::move(jacobi);
  } else {
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.smoother_sweeps = 2;
    settings.aggregation_threshold = weak_coupling;
    if (options.constant_modes) settings.constant_modes = options.constant_modes();
    auto multigrid = std::make_unique<dealii::TrilinosWrappers::PreconditionAMG>();
    multigrid->initialize(*matrix, settings);
    preconditioner = std::move(multigrid);
  }
}

bool SparseInverse::update(const Cholesky::Rows &rows) {
  if (serial_factors) serial_factors->refactorise(rows);
  return serial_factors.has_value();
}

void SparseInverse::solve(std::span<double> x, double tolerance) {
  if (serial_factors) return serial_factors->solve(x);
  std::ranges::copy(x, rhs.begin());
  solution = 0;
  if (parallel_factors) {
    parallel_factors->solve(solution, rhs);
  } else {
    const double size = rhs.l2_norm();
    // A right-hand side that is not finite is passed on, for the run to find.
    if (!(size > 0 && size < infinity)) return;
    constexpr unsigned most_iterations = 1000;
    control.set_max_steps(most_iterations);
    control.set_tolerance(tolerance * size);
    try {
      dealii::SolverCG<decltype(rhs)>(control).solve(*matrix, solution, rhs, *preconditioner);
    } catch (const dealii::SolverControl::NoConvergence &) {
      throw RunError("a linear solver did not converge in " + std::to_string(control.last_step()) +
                     " iterations. Look for very thin cells, or take shorter steps.");
    }
  }
  std::copy(solution.begin(), solution.end(), x.begin());
}

} // namespace shoal
