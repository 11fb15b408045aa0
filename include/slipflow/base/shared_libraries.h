#pragma once

#include <slipflow/base/section.h>

#include <mpi.h>

namespace slipflow::internal
{
/// Read the key Shared libraries, and load the plugins in those files for good. Collective.
void load_shared_libraries(Section &root, MPI_Comm communicator);
} // namespace slipflow::internal
