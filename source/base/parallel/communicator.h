#pragma once

#include <shoal/base/mpi.h>

#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX
#endif
#include <mpi.h>

namespace shoal::mpi {

/// Returns the communicator on which the functions of mpi.h now work, for the libraries that take one. MPI must have
/// been started.
MPI_Comm communicator();

} // namespace shoal::mpi
