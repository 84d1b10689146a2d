#pragma once

#include <shoal/base/files.h>

namespace shoal {

/// Makes the folder ready for a new run. An earlier run's results are removed, so that none passes for the new one's;
/// but if they include a checkpoint, they are moved whole to a folder inside. Collective.
void clear_output_folder(const Path &directory);
/// Makes it if need be. One that cannot be written to is an InputError.
void require_output_folder(const Path &directory);

} // namespace shoal
