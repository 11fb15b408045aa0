#pragma once

#include <mpi.h>

namespace slipflow::internal
{
/// The bytes that all ranks may use together if each gets the same: the memory of their nodes,
/// within the limits of control groups and `ulimit -v`.
double available_memory(MPI_Comm communicator);

/// This rank's largest resident size so far, in bytes.
double peak_memory();
} // namespace slipflow::internal
