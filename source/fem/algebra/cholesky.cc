#include "fem/algebra/cholesky.h"
#include <shoal/base/errors.h>

#include <cholmod.h>

#include <algorithm>

namespace shoal {

struct Cholesky::Factors {
  Factors() {
    cholmod_start(&common);
    common.print = 0;
    // On a plane mesh the plain method and the quickest ordering cost least, and they start no threads.
    common.supernodal = CHOLMOD_SIMPLICIAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;
  }
  Factors(const Factors &) = delete;
  Factors &operator=(const Factors &) = delete;
  ~Factors() {
    cholmod_free_factor(&lower, &common);
    cholmod_finish(&common);
  }

  cholmod_common common{};
  cholmod_factor *lower = nullptr;
};

Cholesky::Cholesky(const Rows &rows) : factors(std::make_unique<Factors>()) { refactorise(rows); }

// CHOLMOD only reads the matrix.
void Cholesky::refactorise(const Rows &rows) {
  cholmod_sparse matrix{};
  matrix.nrow = matrix.ncol = rows.starts.size() - 1;
  matrix.nzmax = rows.values.size();
  matrix.p = const_cast<int *>(rows.starts.data());
  matrix.i = const_cast<int *>(rows.columns.data());
  matrix.x = const_cast<double *>(rows.values.data());
  matrix.stype = matrix.packed = 1;
  matrix.xtype = CHOLMOD_REAL;
  if (factors->lower == nullptr) factors->lower = cholmod_analyze(&matrix, &factors->common);
  if (factors->lower != nullptr) cholmod_factorize(&matrix, factors->lower, &factors->common);
  if (factors->common.status == CHOLMOD_OUT_OF_MEMORY) throw std::bad_alloc();
  if (factors->common.status != CHOLMOD_OK) throw RunError("a matrix is singular. Look for very thin cells.");
}

Cholesky::~Cholesky() = default;

void Cholesky::solve(std::span<double> x) {
  cholmod_dense right_side{x.size(), 1, x.size(), x.size(), x.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
  cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factors->lower, &right_side, &factors->common);
  if (solution == nullptr) throw std::bad_alloc();
  std::copy_n(static_cast<const double *>(solution->x), x.size(), x.begin());
  cholmod_free_dense(&solution, &factors->common);
}

} // namespace shoal
