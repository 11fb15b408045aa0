#pragma once

#include <slipflow/base/plugin.h>

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

namespace slipflow
{
/// Where and how a wall law is asked. In the plane, third components are zero.
struct WallPoint
{
  dealii::Point<3> position;
  /// The outer unit normal.
  dealii::Tensor<1, 3> normal;
  /// r > 0, a stress per speed.
  double penalty = 1;
  /// δ = sqrt(ε) σ₀, the width in stress over which the law's kinks are to be rounded.
  double smoothing = 0;
};

/// A wall law's answer.
struct Slip
{
  /// s, the fluid's tangential velocity relative to the wall.
  dealii::Tensor<1, 3> velocity;
  /// ∂s/∂z
  dealii::Tensor<2, 3> derivative;
};

/// A relation between the slip velocity and the tangential stress at one point of a wall.
class WallLaw : public Plugin
{
public:
  /// The slip s that satisfies the law together with the wall stress z − r s, where the tangential
  /// vector z is `trial_stress`.
  virtual Slip slip(const dealii::Tensor<1, 3> &trial_stress, const WallPoint &point) const = 0;

  /// The wall stress up to which the fluid sticks. It may be infinite.
  virtual double threshold(const WallPoint & /*point*/) const { return 0; }

  /// Whether the wall stress is zero at any slip, so that a rigid motion may be undetermined.
  virtual bool is_frictionless(const WallPoint & /*point*/) const { return false; }
};
} // namespace slipflow

/// Offer the class `Law` as `set Law = name`.
#define SLIPFLOW_REGISTER_WALL_LAW(Law, name, description)                                         \
  [[maybe_unused]] static const bool slipflow_registered_##Law =                                   \
      ::slipflow::internal::Registry<::slipflow::WallLaw>::add<Law>(name, description)
