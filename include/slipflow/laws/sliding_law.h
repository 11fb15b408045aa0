#pragma once

#include <slipflow/laws/wall_law.h>

namespace slipflow::internal
{
/// A law that sticks up to its threshold(), and leaves the rest to slide(). It rounds the kink
/// between the two as the threshold law does.
class SlidingLaw : public WallLaw
{
public:
  Slip slip(const dealii::Tensor<1, 3> &trial_stress, const WallPoint &point) const final;

private:
  /// As slip(), without smoothing, for a trial stress above `limit`, the threshold. The two may
  /// both be 0.
  virtual Slip slide(const dealii::Tensor<1, 3> &trial_stress, double limit,
                     const WallPoint &point) const = 0;
};
} // namespace slipflow::internal
