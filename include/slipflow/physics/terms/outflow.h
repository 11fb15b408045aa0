#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// The traction η (∇v)ᵀn on an outflow, with which a developed flow leaves undisturbed.
template <typename Number, int n>
struct Outflow : Term
{
  Outflow() = default;
  explicit Outflow(const BoundaryPoint &point)
      : viscous_normal(point.tangent.viscosity * point.normal),
        by_viscosity(point.normal * point.velocity_gradient),
        viscosity_gradient(point.tangent.viscosity_gradient())
  {
  }

  static bool is_active(const BoundaryPoint &point) { return point.condition->is_outflow(); }
  auto coefficients() { return std::tie(viscous_normal, by_viscosity, viscosity_gradient); }

  static Tensor<1, 3> traction(const BoundaryPoint &point)
  {
    return point.tangent.viscosity * point.normal * point.velocity_gradient;
  }

  template <typename Form>
  void differentiate(Form &form) const
  {
    form.add(w, viscous_normal * grad_dv + by_viscosity * (viscosity_gradient * strain_dv));
  }

  /// ηn
  Tensor<1, n, Number> viscous_normal;
  /// (∇v)ᵀn
  Tensor<1, n, Number> by_viscosity;
  SymmetricTensor<2, n, Number> viscosity_gradient;
};
} // namespace slipflow::internal::terms
