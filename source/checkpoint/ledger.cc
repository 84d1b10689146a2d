#include "checkpoint/ledger.h"
#include <shoal/base/log.h>

namespace shoal {
namespace {

using Accounts = std::map<std::string, double>;

const std::string least_depth = "least depth";
const std::string cell_steps = "cell-steps";
const std::string inflow = "inflow at ";

/// Calls use(name, sum) for each volume of the ledger.
template <typename AnyLedger, typename Use>
void for_volumes(AnyLedger &ledger, const std::vector<std::string> &boundaries, const Use &use) {
  use("rain", ledger.rain);
  use("created", ledger.created);
  use("remeshed", ledger.remeshed);
  use("poured", ledger.poured);
  use("infiltrated", ledger.infiltrated);
  for (std::size_t b = 0; b < boundaries.size(); ++b) use(inflow + boundaries[b], ledger.inflow[b]);
}

} // namespace

SavedState saved_ledger(const Ledger &ledger, const std::vector<std::string> &boundaries) {
  Accounts accounts{{cell_steps, ledger.cell_steps}};
  for_volumes(ledger, boundaries, [&](const std::string &name, const Sum &sum) { accounts[name] += sum.value(); });
  std::vector<double> totals;
  for (const auto &[name, value] : accounts) totals.push_back(value);
  mpi::reduce(totals, mpi::Operation::sum);
  auto total = totals.begin();
  SavedState saved;
  for (const auto &[name, value] : accounts) saved.set(name, *total++);
  saved.set(least_depth, mpi::min(ledger.min_depth));
  return saved;
}

Ledger restored_ledger(const SavedState &saved, const std::vector<std::string> &boundaries) {
  Ledger ledger;
  ledger.inflow.resize(boundaries.size());
  if (!mpi::is_root()) return ledger;
  Accounts accounts;
  for (const auto &[name, range] : saved.names) accounts[name] = saved.number(name);
  ledger.min_depth = saved.number(least_depth);
  ledger.cell_steps = saved.number(cell_steps);
  for_volumes(ledger, boundaries, [&](const std::string &name, Sum &sum) { sum += std::exchange(accounts[name], 0); });
  for (const auto &[name, volume] : accounts)
    if (name.starts_with(inflow) && volume != 0) {
      log::warn("the checkpoint's boundary '" + name.substr(inflow.size()) +
                "' is gone, so the budget assigns its inflow to '" + boundaries.at(0) + "'.");
      ledger.inflow[0] += volume;
    }
  return ledger;
}

} // namespace shoal
