#pragma once

#include <slipflow/physics/term.h>

// ∫ τ:∇w. The stress τ is eliminated cell by cell, so it is no bilinear form at one point: see
// stress_elimination.h. Its tangent is symmetric, dτ = 2η dE + κ (A (B:dE) + B (A:dE)).
namespace slipflow::internal::terms
{
/// η, where it is not the same everywhere.
template <typename Number, int n>
struct Viscosity : Term
{
  Viscosity() = default;
  Viscosity(const FlowPoint &point, const TermContext & /*context*/)
      : viscosity(point.tangent.viscosity)
  {
  }

  static bool is_active(const TermContext &context)
  {
    return context.at.rate_scale > 0 || context.model.viscosity_varies ||
           context.model.polymer.is_present();
  }
  auto coefficients() { return std::tie(viscosity); }

  Number viscosity{};
};

/// The part of the tangent that a Newtonian fluid lacks.
template <typename Number, int n>
struct Stiffening : Term
{
  Stiffening() = default;
  explicit Stiffening(const StressTangent &tangent)
      : stiffening(tangent.stiffening), direction(tangent.direction),
        dual_direction(tangent.dual_direction)
  {
  }
  Stiffening(const FlowPoint &point, const TermContext & /*context*/) : Stiffening(point.tangent) {}

  static bool is_active(const TermContext &context) { return context.at.rate_scale > 0; }
  auto coefficients() { return std::tie(stiffening, direction, dual_direction); }

  SymmetricTensor<2, n, Number> stress(const SymmetricTensor<2, n, Number> &strain) const
  {
    return (stiffening * (dual_direction * strain)) * direction +
           (stiffening * (direction * strain)) * dual_direction;
  }

  /// κ, A and B
  Number stiffening{};
  SymmetricTensor<2, n, Number> direction;
  SymmetricTensor<2, n, Number> dual_direction;
};

/// dτ for the strain dE.
inline SymmetricTensor<2, 3> stress_change(const StressTangent &tangent,
                                           const SymmetricTensor<2, 3> &strain)
{
  const SymmetricTensor<2, 3> viscous = 2 * tangent.viscosity * strain;
  return tangent.stiffening == 0 ? viscous
                                 : viscous + Stiffening<double, 3>(tangent).stress(strain);
}

/// The matrix that takes a to dτ · `normal`, for dE = sym(a ⊗ `gradient`).
inline Tensor<2, 3> traction_matrix(const StressTangent &tangent, const Tensor<1, 3> &gradient,
                                    const Tensor<1, 3> &normal)
{
  Tensor<2, 3> result =
      tangent.viscosity * ((gradient * normal) * identity<3>() + outer_product(gradient, normal));
  if (tangent.stiffening != 0)
    result += tangent.stiffening *
              (outer_product(tangent.direction * normal, tangent.dual_direction * gradient) +
               outer_product(tangent.dual_direction * normal, tangent.direction * gradient));
  return result;
}
} // namespace slipflow::internal::terms
