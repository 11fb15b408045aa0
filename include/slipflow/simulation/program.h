#pragma once

namespace slipflow
{
/// The whole program `slipflow`, MPI's start and end included. It offers all plugins that are
/// linked into the executable, beside those that a case loads. Returns the exit status.
int run_flow_program(int argc, char **argv);

/// The same for `slipflow-droplet`.
int run_droplet_program(int argc, char **argv);
/// The same for `slipflow-two-phase`.
int run_two_phase_program(int argc, char **argv);
} // namespace slipflow
