#pragma once

#include <slipflow/base/patterns.h>
#include <slipflow/laws/relation_functions.h>
#include <slipflow/laws/sliding_law.h>

#include <deal.II/differentiation/ad/sacado_product_types.h>

namespace slipflow
{
namespace internal
{
/// Solves a relation between the slip and stress vectors by Newton's method.
class VectorRelationLaw : public SlidingLaw
{
public:
  /// The one kind of Sacado's forward numbers that deal.II's tensors take.
  using Dual = Sacado::Fad::DFad<double>;
  using DualVector = dealii::Tensor<1, 3, Dual>;

private:
  virtual DualVector evaluate_relation(const DualVector &slip, const DualVector &stress,
                                       const Dual &normal_stress, const WallPoint &point) const = 0;

  Slip slide(const dealii::Tensor<1, 3> &trial_stress, double limit,
             const WallPoint &point) const final;
};
} // namespace internal

/// A wall law under which the fluid need not slip along the stress. `Law` has this public member,
/// whose tangential part is zero where the law holds:
///
///     template <typename Number>
///     dealii::Tensor<1, 3, Number> relation(const dealii::Tensor<1, 3, Number> &slip,
///                                           const dealii::Tensor<1, 3, Number> &stress,
///                                           const Number &normal_stress,
///                                           const WallPoint &point) const;
///
/// `stress` is the tangential force per area of the fluid on the wall. In the plane, neither vector
/// has a third component, and that of the result is ignored. A law under which the fluid can stick
/// also overrides threshold(), which is the same in all directions.
template <typename Law>
class VectorWallLaw : public internal::VectorRelationLaw
{
  DualVector evaluate_relation(const DualVector &slip, const DualVector &stress,
                               const Dual &normal_stress, const WallPoint &point) const final
  {
    return static_cast<const Law &>(*this).relation(slip, stress, normal_stress, point);
  }
};
} // namespace slipflow
