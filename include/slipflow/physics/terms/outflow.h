#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// The traction η (∇v)ᵀn on an outflow, with which a developed flow leaves undisturbed. A polymer's
/// stress passes, and its viscosity ηp adds −ηp (∇v) n. So (η + ηp) ∂v/∂n − pn = 0 holds even
/// without a solvent.
template <typename Number, int n>
struct Outflow : Term
{
  Outflow() = default;
  explicit Outflow(const BoundaryPoint &point)
      : viscous_normal(point.tangent.viscosity * point.normal),
        elastic_normal(point.polymer_viscosity * point.normal),
        by_viscosity(point.normal * point.velocity_gradient),
        viscosity_gradient(point.tangent.viscosity_gradient())
  {
  }

  static bool is_active(const BoundaryPoint &point) { return point.condition->is_outflow(); }
  auto coefficients()
  {
    return std::tie(viscous_normal, elastic_normal, by_viscosity, viscosity_gradient);
  }

  static Tensor<1, 3> traction(const BoundaryPoint &point)
  {
    return point.tangent.viscosity * point.normal * point.velocity_gradient -
           point.polymer_viscosity * point.velocity_gradient * point.normal;
  }

  template <typename Form>
  void differentiate(Form &form) const
  {
    form.add(w, viscous_normal * grad_dv - grad_dv * elastic_normal +
                    by_viscosity * (viscosity_gradient * strain_dv));
  }

  /// ηn and ηp n
  Tensor<1, n, Number> viscous_normal;
  Tensor<1, n, Number> elastic_normal;
  /// (∇v)ᵀn
  Tensor<1, n, Number> by_viscosity;
  SymmetricTensor<2, n, Number> viscosity_gradient;
};
} // namespace slipflow::internal::terms
