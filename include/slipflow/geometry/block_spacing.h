#pragma once

#include <slipflow/geometry/coarse_mesh.h>

namespace slipflow::internal
{
/// The shape's blocks, with `stretch` times fewer cells along the flow. Throws an InputError if it
/// has no such direction.
template <int dim>
std::vector<Block<dim>> stretched_blocks(const Shape<dim> &shape, unsigned int cells_across,
                                         double stretch);

/// For each direction of a block, the unit coordinates of its vertices.
template <int dim>
using Ticks = std::array<std::vector<double>, dim>;

/// The widths of the cells grow geometrically from each face of the block that is a wall.
template <int dim>
Ticks<dim> ticks_of(const Shape<dim> &shape, const std::vector<Block<dim>> &blocks,
                    const Block<dim> &block, const Spacing &spacing);
} // namespace slipflow::internal
