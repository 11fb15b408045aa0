#include <slipflow/base/text.h>
#include <slipflow/laws/sliding_law.h>
#include <slipflow/laws/smoothing.h>

namespace slipflow::internal
{
Slip SlidingLaw::slip(const Tensor<1, 3> &trial_stress, const WallPoint &point) const
{
  const double limit = threshold(point);
  if (!(limit >= 0))
    throw LawError(formatted("has the threshold %g, which must be 0 or more", limit));
  if (std::isinf(limit))
    return {};
  if (limit == 0)
    return slide(trial_stress, limit, point);

  // The smoothed law is the sharp one at a trial stress of the size σ + a − c(a).
  const double size = trial_stress.norm();
  const Excess excess = excess_over(limit, size, point.smoothing);
  const double sharp_size = limit + size * excess.ratio;
  if (sharp_size <= (1 + 1e-14) * limit)
    return {};
  if (point.smoothing == 0)
    return slide(trial_stress, limit, point);

  const Tensor<1, 3> direction = trial_stress / size;
  Slip answer = slide(sharp_size * direction, limit, point);
  // A threshold is a plain number, so its own derivative is a difference quotient.
  WallPoint pressed = point;
  const double step = 1e-7 * (std::abs(point.normal_stress) + limit);
  pressed.normal_stress -= step;
  answer.normal_stress_derivative += (limit - threshold(pressed)) / step *
                                     (1 + excess.threshold_slope) * (answer.derivative * direction);
  answer.derivative =
      answer.derivative * radial_derivative(direction, sharp_size / size, excess.slope);
  return answer;
}
} // namespace slipflow::internal
