#pragma once

#include <slipflow/output/solution.h>
#include <slipflow/output/summary.h>
#include <slipflow/physics/cell_flow.h>

// The parts of summary.json that describe a flow. All are collective, and the same on all ranks.
namespace slipflow::internal
{
template <int rank, int dim>
Json to_json(const Tensor<rank, dim> &tensor, const unsigned int n_components = dim)
{
  Json list = Json::array();
  for (unsigned int i = 0; i < n_components; ++i)
    if constexpr (rank == 1)
      list.push_back(tensor[i]);
    else
      list.push_back(to_json(tensor[i], n_components));
  return list;
}

/// The integral of a vector over the revolution, if the flow has an axis: only its part along that
/// remains.
template <int size>
Tensor<1, size> revolved(const FlowModel &model, const Tensor<1, size> &integral)
{
  return model.is_axisymmetric
             ? integral[model.axial()] * Tensor<1, size>(Point<size>::unit_vector(model.axial()))
             : integral;
}

template <int dim>
Tensor<1, 3> mean_velocity(const FlowState<dim> &state);

/// By name: area, flux, mean pressure, force and torque; for walls also their slip and their
/// averages over the time, and for lumped models their unknowns.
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
