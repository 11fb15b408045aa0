#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// Takes a cell's active index, and the transpose of its velocity block in a lower degree.
using CellMatrixVisitor = std::function<void(unsigned int, const FullMatrix<double> &)>;

/// Multigrid on the velocities of the degree 1 or 2 within the spaces, and on the coarser levels
/// of the mesh's vertices. `for_each_matrix` calls a visitor for this rank's cells. Collective.
template <int dim>
std::unique_ptr<CoarseLevels>
make_coarse_velocities(const Spaces<dim> &spaces, unsigned int degree,
                       std::function<void(const CellMatrixVisitor &)> for_each_matrix);
} // namespace slipflow::internal
