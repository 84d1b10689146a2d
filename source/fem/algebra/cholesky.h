#pragma once

#include <memory>
#include <span>
#include <vector>

namespace shoal {

/// CHOLMOD's factors of a sparse symmetric positive definite matrix that one rank holds.
class Cholesky {
public:
  /// Row i has the entries from starts[i] to starts[i + 1], in any order.
  struct Rows {
    std::vector<int> starts{0}, columns;
    std::vector<double> values;
  };

  /// Throws a RunError if the matrix is singular.
  explicit Cholesky(const Rows &rows);
  ~Cholesky();

  /// For new values of the same entries. It keeps the ordering, which costs more than the factors.
  void refactorise(const Rows &rows);

  /// x comes as the right side.
  void solve(std::span<double> x);

private:
  struct Factors;
  std::unique_ptr<Factors> factors;
};

} // namespace shoal
