#pragma once

#include <slipflow/physics/cell_flow.h>

#include <filesystem>

namespace slipflow::internal
{
/// Write a VTU file of velocity, pressure, Cauchy stress, the DerivedFields, and each cell's degree
/// and rank. Also its error indicator, unless `indicators` is empty on all ranks. Collective.
template <int dim>
void write_fields(const FlowState<dim> &state, const Vector<double> &indicators,
                  const std::filesystem::path &file);

/// Write a VTU file of the free surface, with its velocity. All cells must have one degree.
/// Collective.
template <int dim>
void write_interface(const FlowState<dim> &state, const std::filesystem::path &file);

/// The largest speed at the points that write_fields() writes. Collective.
template <int dim>
double max_speed(const FlowState<dim> &state);
} // namespace slipflow::internal
