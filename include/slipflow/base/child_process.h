#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// The result of `work`, done in a copy of this process. That keeps a library's crashes, exits and
/// changes of global state away from the caller. What `work` throws, and its death, become
/// InputErrors; `worker` names it in the latter. Some networks do not survive a fork after
/// MPI_Init, so this belongs in a HelperProcess.
std::string in_child_process(const std::string &worker, const std::function<std::string()> &work);

/// The standard output of a program, or nothing if that cannot be started or ends with an error.
/// Its death by a signal is an InputError, in which `worker` names it.
std::optional<std::string> output_of_program(const std::string &worker,
                                             const std::vector<std::string> &command);

/// Start a program without a fork. The descriptor `own` becomes its descriptor `standard`. Returns
/// its process id, or -1 with errno set.
int start_program(std::vector<std::string> command, int own, int standard);

/// Wait for a child to end, and return its status as waitpid() gives it.
int wait_for_child(int child);

/// Let the system kill this process when its parent ends, where it can.
void end_with_parent();
} // namespace slipflow::internal
