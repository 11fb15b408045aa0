#include <slipflow/solvers/time_weights.h>

namespace slipflow::internal
{
std::vector<double> extrapolation_weights(const std::vector<double> &times, const double time)
{
  std::vector<double> weights(times.size(), 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    for (std::size_t j = 0; j < times.size(); ++j)
      if (j != i)
        weights[i] *= (time - times[j]) / (times[i] - times[j]);
  return weights;
}

std::vector<double> derivative_weights(const std::vector<double> &times)
{
  const std::vector<double> earlier(times.begin() + 1, times.end());
  const std::vector<double> shares = extrapolation_weights(earlier, times[0]);
  std::vector<double> weights{0};
  for (std::size_t i = 0; i < earlier.size(); ++i)
  {
    weights.push_back(-shares[i] / (times[0] - earlier[i]));
    weights[0] -= weights.back();
  }
  return weights;
}
} // namespace slipflow::internal
