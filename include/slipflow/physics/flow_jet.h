#pragma once

#include <slipflow/base/tensors.h>

// The tensors have n = 3 components, or in the kernel for planar flow n = 2. Their entries are
// doubles, or in the kernel one number for each cell of a batch.
namespace slipflow::internal
{
/// The velocity and the pressure at a point, with their gradients. It holds a variation of the
/// flow, a test function, or the factors of a test function in an integrand.
template <typename Number, int n>
struct FlowJet
{
  /// Add `factor` to that of a test expression such as terms::grad_w.
  template <typename Test, typename Factor>
  void add(const Test &test, const Factor &factor)
  {
    test.add_transposed(*this, factor);
  }

  Tensor<1, n, Number> velocity{};
  /// Row i is the gradient of component i.
  Tensor<2, n, Number> gradient{};
  Number pressure{};
  Tensor<1, n, Number> pressure_gradient{};
};

/// On the boundary, the eliminated unknowns take part too.
template <typename Number, int n>
struct WallJet : FlowJet<Number, n>
{
  /// τn
  Tensor<1, n, Number> traction;
  /// b
  Tensor<1, n, Number> wall_residual;
};

/// The factors of w, ∇w, q and ∇q under an integral.
using Integrand = FlowJet<double, 3>;

/// About an axis, the third component is θ, and the unit vectors turn with it. For `curvature`,
/// which is e_r / r, that gives ∇v the last column −v_θ e_r / r + v_r e_θ / r.
template <typename Number>
void set_hoop_gradient(const Tensor<1, 3, Number> &velocity, const Tensor<1, 2, Number> &curvature,
                       Tensor<2, 3, Number> &gradient)
{
  gradient[0][2] = -curvature[0] * velocity[2];
  gradient[1][2] = -curvature[1] * velocity[2];
  gradient[2][2] = curvature[0] * velocity[0] + curvature[1] * velocity[1];
}

/// The transpose of set_hoop_gradient(): the factor of w that stands for a factor of ∇w.
template <typename Number>
Tensor<1, 3, Number> hoop_force(const Tensor<2, 3, Number> &stress,
                                const Tensor<1, 2, Number> &curvature)
{
  Tensor<1, 3, Number> force;
  force[0] = curvature[0] * stress[2][2];
  force[1] = curvature[1] * stress[2][2];
  force[2] = -curvature[0] * stress[0][2] - curvature[1] * stress[1][2];
  return force;
}

/// The part of div τ about an axis that has no derivative of τ.
template <typename Number>
Tensor<1, 3, Number> hoop_divergence(const SymmetricTensor<2, 3, Number> &stress,
                                     const Tensor<1, 2, Number> &curvature)
{
  const Tensor<2, 3, Number> whole = stress;
  return curvature[0] * whole[0] + curvature[1] * whole[1] - hoop_force(whole, curvature);
}

/// The transpose of hoop_divergence(): the factor of τ that stands for a factor of div τ.
template <typename Number>
SymmetricTensor<2, 3, Number> transposed_hoop_divergence(const Tensor<1, 3, Number> &factor,
                                                         const Tensor<1, 2, Number> &curvature)
{
  Tensor<2, 3, Number> whole;
  set_hoop_gradient(-factor, curvature, whole);
  whole[0] += curvature[0] * factor;
  whole[1] += curvature[1] * factor;
  return symmetrize(whole);
}
} // namespace slipflow::internal
