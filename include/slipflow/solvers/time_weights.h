#pragma once

#include <vector>

namespace slipflow::internal
{
/// The polynomial through values at `times` is Σ weight · value at `time`.
std::vector<double> extrapolation_weights(const std::vector<double> &times, double time);

/// Its derivative at the first of them. These are the weights of BDF.
std::vector<double> derivative_weights(const std::vector<double> &times);
} // namespace slipflow::internal
