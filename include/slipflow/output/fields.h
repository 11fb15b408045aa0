#pragma once

#include <slipflow/flow/cell_flow.h>

#include <filesystem>

namespace slipflow::internal
{
/// Write solution.pvd and its file: velocity, pressure and Cauchy stress. Collective.
template <int dim>
void write_fields(const FlowState<dim> &state, const std::filesystem::path &directory);

/// The largest speed at the points that write_fields() writes. Collective.
template <int dim>
double max_speed(const FlowState<dim> &state);
} // namespace slipflow::internal
