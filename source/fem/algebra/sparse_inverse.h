#pragma once

#include "fem/algebra/cholesky.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <optional>

namespace shoal {

/// Solves with a sparse symmetric positive definite matrix whose rows are spread over the ranks in order: by a
/// factorisation if it is small, and otherwise by conjugate gradients. Calls are collective.
class SparseInverse {
public:
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;

  /// Beyond this many unknowns, factors cost more than iterations, unless they serve very many solves.
  static constexpr std::size_t usual_limit_of_factors = 40000;

  struct Options {
    /// The most unknowns that are factorised on one rank, and on several.
    std::size_t serial_limit = usual_limit_of_factors, parallel_limit = usual_limit_of_factors;
    /// The matrix is so near its diagonal that this preconditions it more cheaply than multigrid does.
    bool is_nearly_diagonal = false;
    /// For multigrid, with several components.
    std::function<std::vector<std::vector<bool>>()> constant_modes = {};
  };

  /// Takes this rank's rows, with the columns numbered over all ranks.
  SparseInverse(Cholesky::Rows &rows, const Options &options);
  SparseInverse(Matrix &&whole, const Options &options);

  /// Takes new values of the same entries. It returns false if it cannot, as only a factorisation on one rank can.
  bool update(const Cholesky::Rows &rows);

  /// Turns this rank's part of a right-hand side into the solution. An iteration ends once its residual is the part
  /// `tolerance` of the right-hand side, and throws a RunError if it never is.
  void solve(std::span<double> x, double tolerance);

  bool is_serial_factorisation() const { return serial_factors.has_value(); }

private:
  void prepare_trilinos(const Options &options);

  std::optional<Cholesky> serial_factors;
  /// None of these is made for a factorisation on one rank, which needs no MPI.
  std::optional<Matrix> matrix;
  dealii::LinearAlgebra::distributed::Vector<double> rhs, solution;
  dealii::SolverControl control{1, 0, false, false};
  std::optional<dealii::TrilinosWrappers::SolverDirect> parallel_factors;
  std::unique_ptr<dealii::TrilinosWrappers::PreconditionBase> preconditioner;
};

} // namespace shoal
