#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/laws/rheology.h>

namespace slipflow::internal
{
/// The derivative of the stress by the strain: dτ = 2η dD + κ (A (B:dD) + B (A:dD)).
template <int dim>
struct StressTangent
{
  /// η, the shear stress over the shear rate.
  double viscosity = 0;
  /// κ, the slope of the flow curve less η. If it is 0, the rest is not needed.
  double stiffening = 0;
  /// The regularized shear rate g.
  double rate = 0;
  /// A = √2 D / g, whose norm is at most 1.
  SymmetricTensor<2, dim> direction;
  /// B, which is A for the exact derivative.
  SymmetricTensor<2, dim> dual_direction;
  /// Their components around the axis, in axisymmetric flow.
  double hoop_direction = 0;
  double hoop_dual_direction = 0;

  /// dτ and its hoop component, for dD and its own.
  std::pair<SymmetricTensor<2, dim>, double> stress(const SymmetricTensor<2, dim> &strain,
                                                    const double hoop_strain) const
  {
    const double along = stiffening * (direction * strain + hoop_direction * hoop_strain);
    const double along_dual =
        stiffening * (dual_direction * strain + hoop_dual_direction * hoop_strain);
    return {2 * viscosity * strain + along_dual * direction + along * dual_direction,
            2 * viscosity * hoop_strain + along_dual * hoop_direction +
                along * hoop_dual_direction};
  }

  /// The matrix that takes a to dτ · normal, for dD = sym(a ⊗ gradient).
  Tensor<2, dim> traction(const Tensor<1, dim> &gradient, const Tensor<1, dim> &normal) const
  {
    Tensor<2, dim> result =
        viscosity * ((gradient * normal) * identity<dim>() + outer_product(gradient, normal));
    if (stiffening != 0)
      result += stiffening * (outer_product(direction * normal, dual_direction * gradient) +
                              outer_product(dual_direction * normal, direction * gradient));
    return result;
  }
};

/// A rheology as a relation between tensors: τ = 2η(g) D, for g = sqrt(2 D:D + g₀²).
class ViscousLaw
{
public:
  /// A Newtonian fluid.
  explicit ViscousLaw(const double viscosity) : viscosity(viscosity) {}

  /// `resting_rate` is g₀ > 0.
  ViscousLaw(const Rheology &rheology, const double resting_rate)
      : rheology(&rheology), resting_rate(resting_rate)
  {
  }

  /// Throws a LawError with the rheology's name and `position`.
  template <int dim>
  StressTangent<dim> tangent(const SymmetricTensor<2, dim> &strain, const Point<dim> &position,
                             double hoop_strain = 0) const;

private:
  double viscosity = 0;
  const Rheology *rheology = nullptr;
  double resting_rate = 0;
};

/// The rheology's stress and slope at a shear rate. They are not numbers if it has no answer; the
/// solver then reports that, with the place.
Shear shear_or_nan(const Rheology &rheology, double rate);
} // namespace slipflow::internal
