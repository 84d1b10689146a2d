/// Turns an ADCIRC deck into a case.
#pragma once

#include <shoal/base/files.h>

namespace shoal {

/// Writes `target`/case.prm and the files that it names. Unless forced, it is an InputError to lose any of the deck's
/// physics, or to replace a different case.prm. With `keep_numerics` the case steps as the deck does, which is slower.
void import_adcirc(const Path &folder, const Path &target, bool force, bool keep_numerics = false);

} // namespace shoal
