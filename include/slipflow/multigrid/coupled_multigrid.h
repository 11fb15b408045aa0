#pragma once

#include <slipflow/multigrid/levels.h>
#include <slipflow/solvers/saddle_point_system.h>

#include <deal.II/lac/full_matrix.h>

#include <functional>

namespace slipflow::internal
{
/// Takes some nodes, and the transpose of a matrix on them with the velocity node by node.
using PatchVisitor = std::function<void(const CellIndices &, const FullMatrix<double> &)>;

/// Monolithic multigrid on velocity and pressure, with Galerkin levels and with GMRES around an
/// incomplete factorization as its smoother. A cycle costs several of the block triangle's, but
/// flat cells, inertia and jumps in the viscosity hardly slow it down.
///
/// `for_each_patch` shows this rank's share of the system's present Jacobian, before constraints.
/// Collective.
std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &system, MeshNodes mesh,
                       std::function<void(const PatchVisitor &)> for_each_patch);
} // namespace slipflow::internal
