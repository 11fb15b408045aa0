#include <slipflow/laws/smoothing.h>
#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
Slip ThresholdFamily::slip(const Tensor<1, 3> &trial_stress, const WallPoint &point) const
{
  const auto [limit, slip_coefficient, limit_slope] = coefficients(point);
  if (limit == infinity || slip_coefficient == 0)
    return {};

  // s = (|z| − c(|z|)) / (r + 1/γ) · z/|z|
  const double mobility = 1 / (point.penalty + 1 / slip_coefficient);
  const double size = trial_stress.norm();
  const Excess excess = excess_over(limit, size, point.smoothing);
  const Tensor<1, 3> direction = size > 0 ? trial_stress / size : trial_stress;
  return {mobility * excess.ratio * trial_stress,
          mobility * radial_derivative(direction, excess.ratio, excess.slope),
          mobility * excess.threshold_slope * limit_slope * direction};
}

double ThresholdFamily::threshold(const WallPoint &point) const
{
  const Coefficients values = coefficients(point);
  if (values.slip_coefficient == 0)
    return infinity;
  return values.threshold;
}

bool ThresholdFamily::is_frictionless(const WallPoint &point) const
{
  const Coefficients values = coefficients(point);
  return values.threshold == 0 && values.slip_coefficient == infinity;
}
} // namespace slipflow::internal
