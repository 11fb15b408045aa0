#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/laws/polymer_model.h>
#include <slipflow/physics/operating_point.h>

namespace slipflow::internal
{
/// The entries xx, yy, zz, xy, xz and yz of a symmetric tensor, the last three times √2, are its
/// coordinates in an orthonormal basis. Without swirl in two dimensions, `count` is 4.
SymmetricTensor<2, 3> from_coordinates(const double *coordinates, unsigned int count);

/// The coordinates of the symmetric part.
void to_coordinates(const Tensor<2, 3> &tensor, unsigned int count, double *coordinates);

/// A mode at an elastic operating point.
struct Mode
{
  Mode(const PolymerModel &model, const OperatingPoint &at)
      : model(&model), time(at.elasticity * model.relaxation_time), modulus(model.viscosity / time),
        fluidity(at.fluidity)
  {
  }

  const PolymerModel *model;
  /// λ, and G = η / λ.
  double time;
  double modulus;
  double fluidity;
};

/// A mode's conformation C at one point. The unknown is σ = G log C, so C is positive definite, and
/// σ tends to the stress as λ tends to 0. For the velocity's gradient L, it obeys
///
///     Dσ/Dt + decay = 0,    decay = G (C⁻¹ R / λ − X − Xᵀ).
///
/// In the principal axes of log C, which has the values a, X_ij = g(a_i − a_j) L_ij for
/// g(x) = x / (eˣ − 1). Derivatives are divided differences, and so are smooth where values meet.
///
/// Matrices are stored by rows, and have `count` coordinates.
class Conformation
{
public:
  Conformation(const Mode &mode, const double *unknown, unsigned int count);

  /// False if the model has no answer.
  bool is_valid() const;

  /// Whether the model has no relaxation here.
  bool is_solid() const { return has_stopped; }

  /// sqrt(tr C / 3)
  double stretch() const;

  SymmetricTensor<2, 3> stress() const;

  void get_decay(const Tensor<2, 3> &gradient, double *decay) const;

  /// ∂τp/∂σ
  void differentiate_stress(double *matrix) const;

  /// ∂decay/∂σ
  void differentiate_decay(const Tensor<2, 3> &gradient, double *matrix) const;

  /// The derivative of each coordinate of the decay by L.
  std::array<Tensor<2, 3>, 6> decay_by_gradient() const;

private:
  /// A function of log C: its principal values, and their derivatives by those of log C.
  struct Isotropic
  {
    Tensor<1, 3> values;
    Tensor<2, 3> slopes;
  };

  /// In the principal axes, the tensors of the coordinates' basis.
  std::array<Tensor<2, 3>, 6> basis() const;
  /// The factors by which a function's off-diagonal entries follow those of log C.
  Tensor<2, 3> shear_slopes(const Isotropic &function) const;
  /// g(a_i − a_j)
  Tensor<2, 3> gradient_factors() const;

  Mode mode;
  unsigned int count;
  /// Row i is the axis of value i.
  Tensor<2, 3> axes;
  Tensor<1, 3> logarithms;
  /// C⁻¹ R, and S.
  Isotropic relaxation;
  Isotropic strain;
  bool has_stopped = false;
};
} // namespace slipflow::internal
