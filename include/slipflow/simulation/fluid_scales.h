#pragma once

#include <slipflow/laws/rheology.h>

#include <functional>

namespace slipflow::internal
{
/// Find the Newtonian fluid that resembles `rheology` in this flow: at the flow's mean shear rate,
/// both bear the same stress beyond any yield stress. `solve` computes the Newtonian flow for a
/// viscosity and returns its mean shear rate. Its last call is for the viscosity found, and that
/// call's rate is returned.
double match_newtonian_flow(const Rheology &rheology, const std::function<double(double)> &solve);

/// Whether the stress stays well above zero as the shear rate falls from `typical_rate`.
bool has_yield_stress(const Rheology &rheology, double typical_rate);
} // namespace slipflow::internal
