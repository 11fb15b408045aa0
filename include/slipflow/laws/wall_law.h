#pragma once

#include <slipflow/base/errors.h>
#include <slipflow/base/plugin.h>

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <limits>
#include <vector>

namespace slipflow
{
/// The past of a law's state variables at one point, in a time step. In a steady flow all is zero.
struct WallMemory
{
  /// State variable i at the start of the step.
  double last(const unsigned int i) const { return last_values != nullptr ? last_values[i] : 0; }

  /// The rate of change of state variable i at the end of the step, if it has `value` there.
  template <typename Number>
  Number rate(const unsigned int i, const Number &value) const
  {
    return rate_factor * value - rate_offset(i);
  }

  /// The part of rate() that the earlier steps give: rate = rate_factor · value − rate_offset.
  double rate_offset(const unsigned int i) const { return offsets != nullptr ? offsets[i] : 0; }

  /// The weight of the new time level in the BDF formula.
  double rate_factor = 0;
  const double *last_values = nullptr;
  const double *offsets = nullptr;
};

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
  /// n·Tn, which is negative under pressure.
  double normal_stress = 0;
  double time = 0;
  /// σ₀, a wall stress typical of the flow; 0 while none is known.
  double stress_scale = 0;
  /// The number of components of the velocity: 2 in the plane, and 3 in space or with Swirl.
  unsigned int dimension = 3;
  /// The past of the state variables at this point.
  WallMemory memory = {};
};

/// A wall law's answer.
struct Slip
{
  /// s, the fluid's tangential velocity relative to the wall.
  dealii::Tensor<1, 3> velocity;
  /// ∂s/∂z
  dealii::Tensor<2, 3> derivative;
  /// ∂s/∂(n·Tn)
  dealii::Tensor<1, 3> normal_stress_derivative = {};
};

/// A relation between the slip velocity and the tangential stress at one point of a wall.
/// ImplicitWallLaw and VectorWallLaw are easier to derive from: they solve and differentiate.
class WallLaw : public Plugin
{
public:
  /// The slip s that satisfies the law together with the wall stress z − r s, where the tangential
  /// vector z is `trial_stress`. Throws a LawError if there is none.
  virtual Slip slip(const dealii::Tensor<1, 3> &trial_stress, const WallPoint &point) const = 0;

  /// The wall stress up to which the fluid sticks. It may be infinite.
  virtual double threshold(const WallPoint & /*point*/) const { return 0; }

  /// Whether the wall stress is zero at any slip, so that a rigid motion may be undetermined.
  virtual bool is_frictionless(const WallPoint & /*point*/) const { return false; }

  /// For a law whose stress falls while the slip grows: the largest −d stress / d slip. The penalty
  /// is kept at twice this or more, so that slip() has one answer.
  virtual double steepest_descent(const WallPoint & /*point*/) const { return 0; }

  /// For a law from measurements: the fastest slip that they cover. A run that passes it warns.
  virtual double largest_known_slip() const { return std::numeric_limits<double>::infinity(); }

  /// The state variables of a law with a memory, at the time 0. Their number must be the same
  /// everywhere.
  virtual std::vector<double> initial_state(const dealii::Tensor<1, 3> & /*slip*/,
                                            const WallPoint & /*point*/) const
  {
    return {};
  }

  /// The state variables at the end of a time step, for the slip and the wall stress that were
  /// found.
  virtual std::vector<double> next_state(const dealii::Tensor<1, 3> & /*slip*/,
                                         const dealii::Tensor<1, 3> & /*stress*/,
                                         const WallPoint & /*point*/) const
  {
    return {};
  }
};
} // namespace slipflow

/// Offer the class `Law` as `set Law = name`.
#define SLIPFLOW_REGISTER_WALL_LAW(Law, name, description)                                         \
  SLIPFLOW_INTERNAL_AT_LOAD(register_as<::slipflow::WallLaw, Law>(name, description))
