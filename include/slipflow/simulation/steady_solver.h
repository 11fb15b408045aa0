#pragma once

#include <slipflow/base/log.h>
#include <slipflow/flow/flow_system.h>
#include <slipflow/simulation/resource_plan.h>

#include <string>

namespace slipflow::internal
{
struct SolverWork
{
  unsigned int newton_steps = 0;
  unsigned int linear_iterations = 0;
};

struct SteadyResult
{
  /// This result, with the work on earlier meshes in its total.
  SteadyResult after(const SteadyResult &earlier) const;

  /// Where and why the solver stopped. Empty if it converged.
  std::string failure;
  /// After a failure, what the solution is.
  std::string kept_state = {};
  /// That of the solution.
  OperatingPoint operating_point = {};
  SolverWork last_mesh = {};
  SolverWork total = {};
};

/// Solve from rest: Stokes flow with the walls held, then with their smoothed laws,
/// then by continuation to the final regularization, and on to the density. A fluid
/// that is not Newtonian takes those two in the other order. The solution is left at the last state
/// that converged.
///
/// With `from`, the solution is that of another mesh at this operating point. It is then the start,
/// and only if Newton fails from there is the flow solved from rest.
template <int dim>
SteadyResult solve_steady(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                          const Spaces<dim> &spaces, FlowVector &solution, Log &log,
                          const std::optional<OperatingPoint> &from = {});
} // namespace slipflow::internal
