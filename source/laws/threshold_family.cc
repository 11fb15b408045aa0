#include <slipflow/base/tensors.h>
#include <slipflow/laws/threshold_family.h>

#include <cmath>

namespace slipflow::internal
{
namespace
{
/// The part of the trial stress that the threshold bears, c(a) = min(a, σ) for a = |z|.
struct Clipped
{
  /// c(a) / a
  double ratio;
  /// c′(a)
  double slope;
};

/// With smoothing, c = (A − B) / 2 for A = sqrt((a + σ)² + δ²) and B = sqrt((a − σ)² + δ²).
/// This is odd in a, so c z/|z| is smooth at z = 0; and 0 ≤ c ≤ min(a, σ), so friction never
/// drives the flow.
Clipped clip(const double size, const double threshold, const double smoothing)
{
  if (threshold == 0)
    return {0, 0};
  if (smoothing == 0)
    return size <= threshold ? Clipped{1, 1} : Clipped{threshold / size, 0};
  const double above = std::hypot(size + threshold, smoothing);
  const double below = std::hypot(size - threshold, smoothing);
  return {2 * threshold / (above + below),
          ((size + threshold) / above - (size - threshold) / below) / 2};
}
} // namespace

Slip ThresholdFamily::slip(const Tensor<1, 3> &trial_stress, const WallPoint &point) const
{
  const auto [limit, slip_coefficient] = coefficients(point.position);
  if (limit == infinity || slip_coefficient == 0)
    return {};

  // s = (|z| − c(|z|)) / (r + 1/γ) · z/|z|
  const double mobility = 1 / (point.penalty + 1 / slip_coefficient);
  const double size = trial_stress.norm();
  const auto [ratio, slope] = clip(size, limit, point.smoothing);
  const Tensor<1, 3> direction = size > 0 ? trial_stress / size : trial_stress;
  return {mobility * (1 - ratio) * trial_stress,
          mobility * ((1 - ratio) * identity<3>() +
                      (ratio - slope) * outer_product(direction, direction))};
}

double ThresholdFamily::threshold(const WallPoint &point) const
{
  const auto [limit, slip_coefficient] = coefficients(point.position);
  if (slip_coefficient == 0)
    return infinity;
  return limit;
}

bool ThresholdFamily::is_frictionless(const WallPoint &point) const
{
  const auto [limit, slip_coefficient] = coefficients(point.position);
  return limit == 0 && slip_coefficient == infinity;
}
} // namespace slipflow::internal
