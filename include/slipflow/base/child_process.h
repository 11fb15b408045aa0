#pragma once

#include <functional>
#include <string>

namespace slipflow::internal
{
/// The result of `work`, done in a copy of this process. That keeps a library's crashes, exits and
/// changes of global state away from the run. `work` must not use MPI. What it throws, and its
/// death, become InputErrors; `worker` names it in the latter.
std::string in_child_process(const std::string &worker, const std::function<std::string()> &work);
} // namespace slipflow::internal
