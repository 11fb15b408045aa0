#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// False if the stress could not be eliminated on some cell of some rank.
template <int dim>
bool assemble_residual(const FlowState<dim> &state, FlowVector &residual);

/// The scales of a SaddlePointSystem.
template <int dim>
FlowVector assemble_scales(const FlowState<dim> &state);

/// Allocate the matrices, and assemble those that do not depend on the state.
template <int dim>
void prepare_matrices(const FlowState<dim> &state, SaddlePointSystem &system);

/// Assemble the other matrices.
template <int dim>
void assemble_jacobian(const FlowState<dim> &state, SaddlePointSystem &system);
} // namespace slipflow::internal
