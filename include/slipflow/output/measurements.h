#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/output/solution.h>
#include <slipflow/output/summary.h>

// The parts of summary.json that describe a flow. All are collective, and the same on all ranks.
namespace slipflow::internal
{
/// By name: area, flux and force; for walls also slip_fraction and max_slip_speed.
template <int dim>
Json measure_boundaries(const FlowState<dim> &state);

/// ∫ ρ |v|² / 2
template <int dim>
double kinetic_energy(const FlowState<dim> &state);

/// A list of point, velocity, pressure and stress. Where cells meet, the stress is their mean.
template <int dim>
Json measure_probes(const Solution<dim> &solution, const std::vector<Point<dim>> &probes);
} // namespace slipflow::internal
