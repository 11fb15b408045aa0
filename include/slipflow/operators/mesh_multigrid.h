#pragma once

#include <slipflow/operators/jacobian.h>

// Multigrid whose finest level has the spaces' own nodes. It refers to its arguments, and is for
// one fluid. Both functions are collective.
namespace slipflow::internal
{
/// Monolithic multigrid on velocity and pressure. A cycle costs several of the block triangle's,
/// but inertia and jumps in the viscosity hardly slow it down.
template <int dim>
std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &system, const Spaces<dim> &spaces,
                       const Jacobian<dim> &jacobian, bool semicoarsens);

/// The coarse levels of the velocity block on a mesh with flat cells.
template <int dim>
std::unique_ptr<CoarseLevels> make_semicoarsened_velocities(const SaddlePointSystem &system,
                                                            const Spaces<dim> &spaces,
                                                            const Jacobian<dim> &jacobian);
} // namespace slipflow::internal
