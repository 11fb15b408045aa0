#pragma once

#include <slipflow/base/linear_algebra.h>

#include <deque>
#include <functional>

namespace slipflow::internal
{
/// One cycle of flexible GMRES, which keeps its vectors for the next. Unlike deal.II's, it gives
/// the residual without a further product, and spends no application of the preconditioner beyond
/// its last step; both count where a cycle has only a few steps.
class Gmres
{
public:
  using Operator = std::function<void(FlowVector &result, const FlowVector &vector)>;

  struct System
  {
    Operator product;
    Operator preconditioner;
    /// The norm is the Euclidean one of the residual over these.
    const FlowVector &scales;
  };

  /// Asked before each step, with the number of steps so far and the residual's norm.
  using StopTest = std::function<bool(unsigned int, double)>;

  /// Add to `solution`, and change its `residual` to match. A step that gives no finite numbers is
  /// left out, and ends the cycle. Returns the number of steps. Collective.
  unsigned int improve(const System &system, FlowVector &solution, FlowVector &residual,
                       const StopTest &is_done);

private:
  /// Make basis[count] orthogonal to those before, and add its parts along them to `parts`.
  void orthogonalize(unsigned int count, std::vector<double> &parts);

  /// An orthonormal basis of the scaled residuals, and the preconditioner's answer to each.
  std::deque<FlowVector> basis;
  std::deque<FlowVector> directions;
};
} // namespace slipflow::internal
