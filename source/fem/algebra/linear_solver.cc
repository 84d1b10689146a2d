#include "fem/algebra/linear_solver.h"
#include "base/parallel/communicator.h"
#include "base/tolerances.h"
#include "fem/algebra/cholesky.h"
#include <shoal/base/arrays.h>
#include <shoal/base/errors.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <optional>

namespace shoal {

namespace wrappers = dealii::TrilinosWrappers;

struct LinearSolver::Trilinos {
  /// `own` has this rank's rows, from `first` on, of `total` in all.
  void prepare(Cholesky::Rows &own, int first, int total);
  /// b comes as the right side.
  void solve(std::vector<double> &b, double tolerance);

  wrappers::SparseMatrix matrix;
  wrappers::MPI::Vector right_side, solution;
  dealii::SolverControl control;
  std::optional<wrappers::SolverDirect> factors;
  wrappers::PreconditionAMG multigrid;
};

struct LinearSolver::Direct {
  Direct(Cholesky::Rows matrix, std::vector<Index> places, std::vector<Index> lifted)
      : matrix(std::move(matrix)), places(std::move(places)), lifted(std::move(lifted)) {}

  Cholesky::Rows matrix;
  /// By entry: its place among the matrix's values, or no_index.
  std::vector<Index> places;
  /// The entries that `lifted` holds.
  std::vector<Index> lifted;
  Cholesky factors{matrix};
};

LinearSolver::LinearSolver(const Unknowns &unknowns, const std::vector<Entry> &entries) : exchange(unknowns.exchange) {
  constexpr int largest_cholesky = 100000;
  const std::size_t count = unknowns.owned.size();
  std::vector<Index> row_of(count, no_index);
  for (Index i = 0; i < count; ++i)
    if (unknowns.owned[i] && !unknowns.fixed[i]) {
      row_of[i] = static_cast<Index>(rows.size());
      rows.push_back(i);
    }
  const auto total = static_cast<int>(mpi::sum(static_cast<double>(rows.size())));
  if (total == 0) return;
  const auto first = static_cast<int>(mpi::sum_before(static_cast<double>(rows.size())));
  // Each unknown's number in the system, or -1 if it is fixed.
  std::vector<double> global(count, -1);
  for (const Index i : rows) global[i] = first + static_cast<double>(row_of[i]);
  exchange.update(global);

  const Lists by_row = Lists::collect(rows.size(), [&](const auto &add) {
    for (Index e = 0; e < entries.size(); ++e)
      if (row_of[entries[e].row] != no_index) add(row_of[entries[e].row], e);
  });
  Cholesky::Rows own;
  const bool is_direct = mpi::size() == 1 && total <= largest_cholesky;
  std::vector<Index> places(is_direct ? entries.size() : 0, no_index);
  std::vector<Index> lifted_entries;
  for (Index row = 0; row < rows.size(); ++row) {
    for (const Index e : by_row[row]) {
      const auto column = static_cast<int>(global[entries[e].column]);
      const auto at = std::find(own.columns.begin() + own.starts.back(), own.columns.end(), column);
      if (is_direct && column >= 0) places[e] = static_cast<Index>(at - own.columns.begin());
      if (column < 0) {
        if (is_direct) lifted_entries.push_back(e);
        lifted.push_back({row, entries[e].column, entries[e].value});
      } else if (at != own.columns.end()) {
        own.values[at - own.columns.begin()] += entries[e].value;
      } else {
        own.columns.push_back(column);
        own.values.push_back(entries[e].value);
      }
    }
    own.starts.push_back(static_cast<int>(own.columns.size()));
  }
  if (is_direct) {
    direct = std::make_unique<Direct>(std::move(own), std::move(places), std::move(lifted_entries));
    return;
  }

  trilinos = std::make_unique<Trilinos>();
  trilinos->prepare(own, first, total);
}

void LinearSolver::Trilinos::prepare(Cholesky::Rows &own, int first, int total) {
  // Beyond this many unknowns, multigrid takes the place of the factors.
  constexpr int largest_direct = 40000;
  const std::size_t n_rows = own.starts.size() - 1;
  mpi::start();
  const Epetra_Map map(total, static_cast<int>(n_rows), 0, Epetra_MpiComm(mpi::communicator()));
  Epetra_CrsMatrix filled(Copy, map, 0);
  for (Index row = 0; row < n_rows; ++row)
    filled.InsertGlobalValues(first + static_cast<int>(row), own.starts[row + 1] - own.starts[row],
                              own.values.data() + own.starts[row], own.columns.data() + own.starts[row]);
  filled.FillComplete();
  matrix.reinit(filled);
  dealii::IndexSet owned(total);
  owned.add_range(first, first + n_rows);
  right_side.reinit(owned, mpi::communicator());
  solution.reinit(owned, mpi::communicator());
  if (total <= largest_direct) {
    factors.emplace(control).initialize(matrix);
  } else {
    wrappers::PreconditionAMG::AdditionalData settings;
    settings.smoother_sweeps = 2;
    settings.aggregation_threshold = weak_coupling;
    multigrid.initialize(matrix, settings);
  }
}

LinearSolver::~LinearSolver() = default;

bool LinearSolver::update(const std::vector<Entry> &entries) {
  if (!direct || entries.size() != direct->places.size()) return false;
  std::ranges::fill(direct->matrix.values, 0);
  for (std::size_t e = 0; e < entries.size(); ++e)
    if (direct->places[e] != no_index) direct->matrix.values[direct->places[e]] += entries[e].value;
  for (std::size_t k = 0; k < lifted.size(); ++k) lifted[k].value = entries[direct->lifted[k]].value;
  direct->factors.refactorise(direct->matrix);
  return true;
}

void LinearSolver::solve(std::span<const double> right_side, std::span<double> x, double tolerance) {
  if (!trilinos && !direct) return;
  std::vector<double> b(rows.size());
  for (Index row = 0; row < rows.size(); ++row) b[row] = right_side[rows[row]];
  for (const Entry &entry : lifted) b[entry.row] -= entry.value * x[entry.column];
  if (direct) direct->factors.solve(b);
  else trilinos->solve(b, tolerance);
  for (Index row = 0; row < rows.size(); ++row) x[rows[row]] = b[row];
  exchange.update(x.data(), 1);
}

void LinearSolver::Trilinos::solve(std::vector<double> &b, double tolerance) {
  std::copy(b.begin(), b.end(), right_side.begin());
  solution = 0;
  if (factors) {
    factors->solve(solution, right_side);
  } else if (const double size = right_side.l2_norm(); size > 0) {
    dealii::SolverControl iterations(1000, tolerance * size, false, false);
    try {
      dealii::SolverCG<wrappers::MPI::Vector>(iterations).solve(matrix, solution, right_side, multigrid);
    } catch (const dealii::SolverControl::NoConvergence &) {
      throw RunError("a linear solver did not converge in " + std::to_string(iterations.last_step()) +
                     " iterations. Look for very thin cells, or take shorter steps.");
    }
  }
  std::copy(solution.begin(), solution.end(), b.begin());
}

} // namespace shoal
