#pragma once

#include <mpi.h>

#include <stdexcept>
#include <string>

namespace slipflow::internal
{
/// From now on, SIGTERM, SIGUSR1 and SIGINT only ask for a stop. A second SIGINT ends the process.
void listen_for_stop();

/// The name of a signal that has asked any rank to stop, or else an empty text. Collective.
std::string stop_signal(MPI_Comm communicator);

/// Thrown on all ranks out of a step that is not worth waiting for.
struct AbandonedStep : std::runtime_error
{
  AbandonedStep() : std::runtime_error("a signal has interrupted a linear solve.") {}
};

/// Throw an AbandonedStep if a signal has waited for a quarter of a second. Short steps thus end as
/// usual, and a checkpoint can still fit into the second that Open MPI's launcher leaves before it
/// kills. Collective, unless the process does not listen for signals.
void abandon_step_if_asked(MPI_Comm communicator);
} // namespace slipflow::internal
