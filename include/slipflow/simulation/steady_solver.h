#pragma once

#include <slipflow/base/log.h>
#include <slipflow/flow/flow_system.h>
#include <slipflow/simulation/flow_case.h>

#include <string>

namespace slipflow::internal
{
struct SteadyResult
{
  /// Where and why the solver stopped. Empty if it converged.
  std::string failure;
  unsigned int newton_steps = 0;
  unsigned int linear_iterations = 0;
  /// After a failure, what the solution is.
  std::string kept_state = {};
};

/// Solve from rest: Stokes flow with the walls held, then with their smoothed laws,
/// then by continuation to the final regularization, and on to the density. A fluid
/// that is not Newtonian takes those two in the other order. The solution and the
/// system's operating point are left at the last state that converged.
template <int dim>
SteadyResult solve_steady(FlowSystem<dim> &system, const SolverSettings &settings,
                          FlowVector &solution, Log &log);

/// Solve at `point`, starting from `solution`, which is that of another mesh. If that fails, solve
/// from rest.
template <int dim>
SteadyResult solve_steady_from(const OperatingPoint &point, FlowSystem<dim> &system,
                               const SolverSettings &settings, FlowVector &solution, Log &log);
} // namespace slipflow::internal
