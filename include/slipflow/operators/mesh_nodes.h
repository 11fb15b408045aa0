#pragma once

#include <slipflow/multigrid/coupled_multigrid.h>
#include <slipflow/operators/jacobian.h>

namespace slipflow::internal
{
/// The coupled multigrid for the Jacobian of one fluid, to which it refers. Collective.
template <int dim>
std::unique_ptr<Preconditioner> make_coupled_multigrid(const SaddlePointSystem &system,
                                                       const Spaces<dim> &spaces,
                                                       const Jacobian<dim> &jacobian);
} // namespace slipflow::internal
