#pragma once

#include <shoal/physics/source_term.h>

namespace shoal {

/// Returns a plugin's sweep for these sites, in a wrapper that names the term if it breaks what its traits promise.
SourceTerm::Sweep checked_sweep(const SourceTerms::Entry &entry, const SourceTerm::Sites &sites);

} // namespace shoal
