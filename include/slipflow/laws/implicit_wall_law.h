#pragma once

#include <slipflow/base/patterns.h>
#include <slipflow/laws/relation.h>
#include <slipflow/laws/sliding_law.h>

namespace slipflow
{
namespace internal
{
/// Slip along the stress, at the speed that solves a scalar relation.
class ScalarWallLaw : public SlidingLaw
{
public:
  bool is_frictionless(const WallPoint &point) const override;

private:
  virtual RelationValue linearize_relation(double slip, double stress,
                                           const WallPoint &point) const = 0;

  virtual double evaluate_relation(const double slip, const double stress,
                                   const WallPoint &point) const
  {
    return linearize_relation(slip, stress, point).value;
  }

  Slip slide(const dealii::Tensor<1, 3> &trial_stress, double limit,
             const WallPoint &point) const final;
};
} // namespace internal

/// A wall law given by a relation between the slip speed and the size of the wall stress. `Law`
/// has one of these public members, which is zero where the law holds:
///
///     template <typename Number>
///     Number relation(const Number &slip, const Number &stress) const;
///
///     template <typename Number>
///     Number relation(const Number &slip, const Number &stress, const Number &normal_stress,
///                     const WallPoint &point) const;
///
/// Neither slip nor stress is negative. A law under which the fluid can stick also overrides
/// threshold(); the relation is then used only above that.
template <typename Law>
class ImplicitWallLaw : public internal::ScalarWallLaw
{
  template <typename Self, typename Number>
  static auto call(const Self &law, const Number &slip, const Number &stress,
                   const Number &normal_stress, const WallPoint &point, int /*preferred*/)
      -> decltype(law.relation(slip, stress, normal_stress, point))
  {
    return law.relation(slip, stress, normal_stress, point);
  }

  template <typename Self, typename Number>
  static Number call(const Self &law, const Number &slip, const Number &stress,
                     const Number & /*normal_stress*/, const WallPoint & /*point*/,
                     long /*otherwise*/)
  {
    return law.relation(slip, stress);
  }

  internal::RelationValue linearize_relation(const double slip, const double stress,
                                             const WallPoint &point) const final
  {
    return internal::differentiate_relation(
        [&](const auto &...state)
        { return call(static_cast<const Law &>(*this), state..., point, 0); },
        slip, stress, point.normal_stress);
  }
};
} // namespace slipflow
