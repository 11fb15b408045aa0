#pragma once

#include <slipflow/two_phase/cut_fluid.h>

namespace slipflow::internal
{
/// A cut cell's part of the equations. Its unknowns are the velocity, node by node, and then the
/// pressure of each fluid.
///
///   each fluid   the integrals of bulk_terms.h over its part, with ∓∫_Γ (p n·w + q n·v)
///   momentum     γ ∫_Γ div_Γ w + Δt ∫_Γ (γ ∇_Γ(n·u)·∇_Γ(n·w) + |Δρ g·n| n·u n·w)
///                + μ_c ∫ (∇v − mean ∇v):∇w over the whole cell
///   continuity   −δ ∫ h²/μ ∇p·∇q over the other fluid's part
///
/// u is the velocity less the reference. Its terms are the restoring forces of the further way that
/// it takes the interface, so that steps may be longer than capillary waves. The term with μ_c
/// damps the waves that the cell does not resolve. The one with δ ties down the pressure of a
/// sliver.
template <int dim>
class CutTerms
{
public:
  /// The solutions are those of the two fluids, with their ghost entries. Throws a LawError or an
  /// InputError if a law or a formula has no answer.
  CutTerms(const PhaseStep<dim> &step, const CutCell<dim> &cut,
           const std::array<FlowVector, 2> &solutions, bool has_jacobian);

  Vector<double> residual;
  FullMatrix<double> jacobian;
};
} // namespace slipflow::internal
