#pragma once

#include <functional>

namespace shoal {

/// Does the work on a thread that the kernel lets start no program, open no socket, and change no file. GDAL and Gmsh
/// read users' files there, since those may tell them to do all three. It waits for the work, and passes on its
/// exception.
void confined(const std::function<void()> &work);

} // namespace shoal
