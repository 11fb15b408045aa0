#pragma once

#include <slipflow/flow/cell_flow.h>

#include <filesystem>

namespace slipflow::internal
{
/// Write wall.csv, wall.pvd and its file: the state of each quadrature point of the walls.
/// Collective.
template <int dim>
void write_walls(const FlowState<dim> &state, const std::filesystem::path &directory);
} // namespace slipflow::internal
