#include "fem/algebra/linear_solver.h"
#include "fem/algebra/sparse_inverse.h"
#include <shoal/base/arrays.h>

namespace shoal {

struct LinearSolver::Assembled {
  Assembled(Cholesky::Rows &rows, const SparseInverse::Options &options) : inverse(rows, options) {}

  SparseInverse inverse;
  /// These are kept only if update() can use them: the matrix; by entry, its place among the matrix's values, or
  /// no_index; and the entries that `lifted` holds.
  Cholesky::Rows matrix;
  std::vector<Index> places, lifted;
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
  assembled = std::make_unique<Assembled>(own, SparseInverse::Options{.serial_limit = largest_cholesky});
  if (!is_direct) return;
  assembled->matrix = std::move(own);
  assembled->places = std::move(places);
  assembled->lifted = std::move(lifted_entries);
}

LinearSolver::~LinearSolver() = default;

bool LinearSolver::update(const std::vector<Entry> &entries) {
  if (!assembled || !assembled->inverse.is_serial_factorisation() || entries.size() != assembled->places.size())
    return false;
  std::vector<double> &values = assembled->matrix.values;
  std::ranges::fill(values, 0);
  for (std::size_t e = 0; e < entries.size(); ++e)
    if (assembled->places[e] != no_index) values[assembled->places[e]] += entries[e].value;
  for (std::size_t k = 0; k < lifted.size(); ++k) lifted[k].value = entries[assembled->lifted[k]].value;
  return assembled->inverse.update(assembled->matrix);
}

void LinearSolver::solve(std::span<const double> right_side, std::span<double> x, double tolerance) {
  if (!assembled) return;
  std::vector<double> b(rows.size());
  for (Index row = 0; row < rows.size(); ++row) b[row] = right_side[rows[row]];
  for (const Entry &entry : lifted) b[entry.row] -= entry.value * x[entry.column];
  assembled->inverse.solve(b, tolerance);
  for (Index row = 0; row < rows.size(); ++row) x[rows[row]] = b[row];
  exchange.update(x.data(), 1);
}

} // namespace shoal
