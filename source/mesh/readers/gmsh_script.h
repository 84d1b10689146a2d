#pragma once

#include <shoal/base/files.h>
#include <shoal/base/key_map.h>

namespace shoal {

/// Fails at the line of a .geo script, or of one that it takes in, that would run a command or write a file.
void require_harmless_script(const Path &path);

/// A checksum of a script without its comments and blanks, and of every file that one of its strings names.
Key script_checksum(const Path &path);

} // namespace shoal
