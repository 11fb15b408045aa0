#pragma once

#include <slipflow/flow/coarse_velocity.h>
#include <slipflow/flow/linearization.h>
#include <slipflow/solvers/saddle_point_system.h>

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

/// Allocate the block terms, and assemble those that do not depend on the state. `coarse` is
/// null if all degrees are 2.
template <int dim>
void prepare_block_terms(const FlowState<dim> &state, const CoarseVelocity<dim> *coarse,
                         BlockTerms &terms);

/// Assemble the Jacobian or its transpose, and the other block terms if the system has them.
template <int dim>
void assemble_jacobian(const FlowState<dim> &state, Linearization<dim> &linearization,
                       const CoarseVelocity<dim> *coarse, SaddlePointSystem &system);
} // namespace slipflow::internal
