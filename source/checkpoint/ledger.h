#pragma once

#include <shoal/discretization/scheme.h>

namespace shoal {

/// Saves each account of the ledger under its own name, as its total over the ranks. Collective.
SavedState saved_ledger(const Ledger &ledger, const std::vector<std::string> &boundaries);

/// Returns the ledger with which this rank goes on: rank 0 takes the totals. An account that was not saved starts at 0.
Ledger restored_ledger(const SavedState &saved, const std::vector<std::string> &boundaries);

} // namespace shoal
