#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/output/solution.h>
#include <slipflow/output/summary.h>

// The parts of summary.json that describe a flow. All are collective, and the same on all ranks.
namespace slipflow::internal
{
template <int rank, int dim>
Json to_json(const Tensor<rank, dim> &tensor)
{
  Json list = Json::array();
  for (unsigned int i = 0; i < dim; ++i)
    if constexpr (rank == 1)
      list.push_back(tensor[i]);
    else
      list.push_back(to_json(tensor[i]));
  return list;
}

/// The integral of a vector over the revolution, if the flow has an axis: its radial part cancels.
template <int dim>
Tensor<1, dim> revolved(const FlowModel<dim> &model, Tensor<1, dim> integral)
{
  integral[0] = model.is_axisymmetric ? 0 : integral[0];
  return integral;
}

template <int dim>
Tensor<1, dim> mean_velocity(const FlowState<dim> &state);

/// By name: area, flux and force; for walls also slip_fraction and max_slip_speed.
template <int dim>
Json measure_boundaries(const FlowState<dim> &state);

/// ∫ ρ |v|² / 2
template <int dim>
double kinetic_energy(const FlowState<dim> &state);

/// A list of point, velocity, pressure and stress. Where cells meet, the stress is their mean. A
/// probe outside a free surface has only its point.
template <int dim>
Json measure_probes(const FlowState<dim> &state, const std::vector<Point<dim>> &probes);
} // namespace slipflow::internal
