#pragma once

#include <slipflow/drivers/flow_case.h>

namespace slipflow::internal
{
/// What a case will take, estimated before its mesh is built.
struct ResourcePlan
{
  LinearMethod linear_method;
  Changeover changeover;
  /// For the dual problem of a goal, which is larger.
  LinearMethod dual_method;
  Changeover dual_changeover;

  /// Over all ranks.
  double bytes;
};

/// Choose the linear solver, and throw an InputError on all ranks if the case does not fit.
template <int dim>
ResourcePlan plan_resources(const FlowCase<dim> &flow_case, MPI_Comm communicator);

/// The plan for an adapted mesh. Nothing if it does not fit.
template <int dim>
std::optional<ResourcePlan> plan_resources(const FlowCase<dim> &flow_case,
                                           const Spaces<dim> &spaces);
} // namespace slipflow::internal
