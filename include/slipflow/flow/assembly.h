#pragma once

#include <slipflow/flow/cell_flow.h>

// Integrals against all test functions.
namespace slipflow::internal
{
/// One cell's part, without constraints.
template <int dim>
Vector<double> cell_residual(const CellFlow<dim> &flow);

/// False if the stress could not be eliminated on some cell of some rank. If a law is to blame for
/// that, `fault` is set to a CellFlow::fault, the same on all ranks.
template <int dim>
bool assemble_residual(const FlowState<dim> &state, FlowVector &residual, std::string &fault);

/// The scales of a SaddlePointSystem.
template <int dim>
FlowVector assemble_scales(const FlowState<dim> &state);

/// The mass matrix times the state's solution.
template <int dim>
FlowVector apply_mass(const FlowState<dim> &state);
} // namespace slipflow::internal
