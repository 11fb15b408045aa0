#pragma once

#include <slipflow/two_phase/cut_fluid.h>
#include <slipflow/two_phase/line_forces.h>

// The terms that only a cut cell has. u is the velocity less the reference, and Γ the interface.
namespace slipflow::internal
{
/// Add one fluid's ∓∫_Γ (p n·w + q n·v), which completes its pressure terms, and −δ ∫ h²/μ ∇p·∇q
/// over the other fluid's part, which ties down the pressure of a sliver. The viscosity
/// 0.03 √(ρ γ h) damps the velocity's departure from a linear one in the whole cell.
template <int dim>
void add_interface_pressure(CutFluid<dim> &fluid, PointAssembly<dim> &assembly);

/// Add the terms that belong to neither fluid:
///
///     γ ∫_Γ κ n·w                                             surface tension
///     Δt ∫_Γ (γ ∇_Γ(n·u)·∇_Γ(n·w) + |Δρ g·n| n·u n·w)         its change, and that of buoyancy
///
/// with the forces on the contact line, and a small diagonal for the kink. The second line restores
/// the further way that u takes the interface, so that steps may be longer than capillary waves.
/// `fluid` is the first. Throws a LawError or an InputError for the line.
template <int dim>
void add_capillary_terms(CutFluid<dim> &fluid, PointAssembly<dim> &assembly,
                         LineTangents<dim> &tangents);
} // namespace slipflow::internal
