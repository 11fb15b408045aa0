#pragma once

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace slipflow::internal
{
/// A function's argument and value.
struct Sample
{
  double at;
  double value;
};

/// Whether a root lies on or between two samples. Never if one is not a number.
inline bool enclose_root(const Sample &first, const Sample &second)
{
  return (first.value <= 0 && second.value >= 0) || (first.value >= 0 && second.value <= 0);
}

/// The root between two samples that enclose one, to round-off. It is not a number if the function
/// is none on the way.
template <typename Function>
double enclosed_root(const Function &function, Sample low, Sample high)
{
  if (low.value == 0 || low.at == high.at)
    return low.at;
  if (high.at < low.at)
    std::swap(low, high);

  // The method interpolates, for which the values must be finite.
  const auto finite = [](const double value) { return std::clamp(value, -1e100, 1e100); };
  bool undefined = false;
  const auto guarded = [&](const double at)
  {
    const double value = function(at);
    undefined |= std::isnan(value);
    return undefined ? 0 : finite(value);
  };
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const auto is_narrow = [floor = 1e-3 * (high.at - low.at)](const double left, const double right)
  { return std::abs(right - left) <= 2 * epsilon * std::max(std::abs(right), floor); };
  boost::uintmax_t iterations = 300;
  const auto [left, right] = boost::math::tools::toms748_solve(
      guarded, low.at, high.at, finite(low.value), finite(high.value), is_narrow, iterations);
  return undefined ? std::numeric_limits<double>::quiet_NaN() : (left + right) / 2;
}
} // namespace slipflow::internal
