#pragma once

#include <slipflow/base/tensors.h>

#include <cmath>

namespace slipflow::internal
{
/// The part of the trial stress that the threshold does not bear: e = a − c(a) for a = |z| and
/// c = min(a, σ).
struct Excess
{
  /// e / a
  double ratio;
  /// ∂e/∂a
  double slope;
  /// ∂e/∂σ
  double threshold_slope;
};

/// With smoothing, c = (A − B) / 2 for A = sqrt((a + σ)² + δ²) and B = sqrt((a − σ)² + δ²).
/// This is odd in a, so c z/|z| is smooth at z = 0; and 0 ≤ c ≤ min(a, σ), so friction never
/// drives the flow.
inline Excess excess_over(const double threshold, const double size, const double smoothing)
{
  if (threshold == 0)
    return {1, 1, 0};
  if (smoothing == 0)
    return size <= threshold ? Excess{0, 0, 0} : Excess{(size - threshold) / size, 1, -1};
  const double above = std::hypot(size + threshold, smoothing);
  const double below = std::hypot(size - threshold, smoothing);
  // sqrt(x² + δ²) − x, without cancellation.
  const auto beyond = [&](const double root, const double x)
  { return x > 0 ? smoothing * smoothing / (root + x) : root - x; };
  return {(beyond(above, threshold + size) + beyond(below, threshold - size)) / (above + below),
          1 - ((size + threshold) / above - (size - threshold) / below) / 2,
          -((size + threshold) / above + (size - threshold) / below) / 2};
}

/// The derivative of z ↦ f(|z|) z/|z|, from `ratio` = f/|z| and `slope` = f′.
inline Tensor<2, 3> radial_derivative(const Tensor<1, 3> &direction, const double ratio,
                                      const double slope)
{
  return ratio * identity<3>() + (slope - ratio) * outer_product(direction, direction);
}
} // namespace slipflow::internal
