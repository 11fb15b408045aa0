#pragma once

#include <slipflow/flow/cell_flow.h>

#include <functional>

namespace slipflow::internal
{
struct MeanShear
{
  /// The root mean square of the shear rate g.
  double rate;
  /// sqrt(∫ μ g²), which has the unit of the residual's norm.
  double energy_norm;
};

/// Collective.
template <int dim>
MeanShear mean_shear(const FlowState<dim> &state);

/// Find the Newtonian fluid that resembles `rheology` in this flow: at the flow's mean shear rate,
/// both bear the same stress beyond any yield stress. `solve` computes the Newtonian flow for a
/// viscosity and returns its mean shear rate. Its last call is for the viscosity found, and that
/// call's rate is returned.
double match_newtonian_flow(const Rheology &rheology, const std::function<double(double)> &solve);

/// Whether the stress stays well above zero as the shear rate falls from `typical_rate`.
bool has_yield_stress(const Rheology &rheology, double typical_rate);
} // namespace slipflow::internal
