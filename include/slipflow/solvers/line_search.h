#pragma once

#include <slipflow/solvers/nonlinear_system.h>

namespace slipflow::internal
{
/// A point with its residual.
struct Iterate
{
  FlowVector solution;
  FlowVector residual;
  double norm;
};

/// Move `iterate` by a fraction of the Newton step `direction`, and return the fraction.
/// If none makes progress, return 0 and leave the iterate as it is.
double line_search(NonlinearSystem &system, Iterate &iterate, const FlowVector &direction);
} // namespace slipflow::internal
