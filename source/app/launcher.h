#pragma once

#include <string>
#include <vector>

namespace shoal {

/// True in the ranks that launch() has started.
bool is_own_rank();
/// In such a rank, before MPI starts: takes the launcher's interrupts for its own.
void listen_to_launcher();

/// Runs this process's command line again under mpiexec, and returns its exit status. Meanwhile it passes interrupts
/// on to the ranks. A status that is none of ours is a RunError.
int launch(int ranks);

/// Replaces this process by the program shoal-NAME, which lies beside the library. Its arguments are the path of this
/// program, and then these. It returns only if that fails, with a message.
std::string start_tool(const std::string &name, std::vector<std::string> arguments);

} // namespace shoal
