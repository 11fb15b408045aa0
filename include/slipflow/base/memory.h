#pragma once

#include <mpi.h>

namespace slipflow::internal
{
/// The bytes that all ranks may use together if each gets the same: the memory of their nodes,
/// within the limits of control groups and `ulimit -v`.
double available_memory(MPI_Comm communicator);

/// The sum over the ranks of the largest resident size so far, in bytes.
double peak_memory(MPI_Comm communicator);
} // namespace slipflow::internal
