#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/simulation/steady_solver.h>

namespace slipflow::internal
{
/// Solve on the case's shape with fewer refinements, then on each finer mesh from the last one's
/// flow, and at last for `flow`, which is on the case's own mesh. Continuation is cheap on the
/// coarsest, and leaves each of the others a few Newton steps. Collective.
template <int dim>
SteadyResult solve_coarse_to_fine(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                                  MeshedFlow<dim> &flow, Log &log);
} // namespace slipflow::internal
