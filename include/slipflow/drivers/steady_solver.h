#pragma once

#include <slipflow/base/log.h>
#include <slipflow/diagnostics/balances.h>
#include <slipflow/drivers/regularization_control.h>
#include <slipflow/drivers/resource_plan.h>
#include <slipflow/operators/flow_system.h>

#include <string>

namespace slipflow::internal
{
struct SolverWork
{
  unsigned int newton_steps = 0;
  unsigned int linear_iterations = 0;
  /// As SaddlePointSystem::products.
  std::uint64_t jacobian_products = 0;

  SolverWork operator+(const SolverWork &other) const
  {
    return {newton_steps + other.newton_steps, linear_iterations + other.linear_iterations,
            jacobian_products + other.jacobian_products};
  }
  SolverWork operator-(const SolverWork &other) const
  {
    return {newton_steps - other.newton_steps, linear_iterations - other.linear_iterations,
            jacobian_products - other.jacobian_products};
  }
};

struct SolveResult
{
  /// Where and why the solver stopped. Empty if it converged.
  std::string failure;
  /// After a failure, what the solution is.
  std::string kept_state = {};
  /// The operating point of the solution.
  OperatingPoint operating_point = {};
  SolverWork last_mesh = {};
  SolverWork total = {};
  RegularizationReport regularization = {};
  ResidualSums residual_sums = {};
};

/// Where a solve starts, if not from rest. The flow there comes with it.
struct WarmStart
{
  /// The numbers stand in checkpoints.
  enum Kind
  {
    /// At the end of the continuation, but perhaps of another mesh or not yet converged.
    guess = 0,
    /// A state of the continuation.
    on_the_way = 1,
    /// The result for other parameters.
    other_case = 2
  };

  Kind kind;
  OperatingPoint point;
};

/// Told, with the work so far, whenever the solution is one from which a solve could go on.
using StateListener = std::function<void(const WarmStart &, const SolverWork &)>;

/// Solve from rest: Stokes flow with no-slip walls, then with their smoothed laws,
/// then by continuation to the final regularization, and on to the density. A fluid
/// that is not Newtonian takes those two in the other order. A polymer comes last. The solution is
/// left at the last state that converged.
///
/// With `from`, the solution is the start, and only if Newton fails from there is the flow solved
/// from rest. If the result `is_rough`, it need only be a start for a finer mesh.
template <int dim>
SolveResult solve_steady(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                         const Spaces<dim> &spaces, FlowVector &solution, Log &log,
                         const std::optional<WarmStart> &from = {},
                         const StateListener &listener = nullptr, bool is_rough = false);

/// The system's operating point with the scales of the Newtonian flow that sticks to the walls,
/// which is left in `solution`. A rheology's rate scale is at least `least_rate`. Throws a
/// ConvergenceError.
template <int dim>
OperatingPoint find_flow_scales(FlowSystem<dim> &system, const SolverSettings &settings,
                                FlowVector &solution, double least_rate);

/// The flow with the case's laws and without convection, at the operating point that
/// find_flow_scales() gave and from its flow. Nothing if that fails.
template <int dim>
std::optional<Creep> find_flow_with_laws(FlowSystem<dim> &system, const SolverSettings &settings,
                                         const OperatingPoint &scales, FlowVector &solution);
} // namespace slipflow::internal
