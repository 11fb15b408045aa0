#pragma once

#include <slipflow/base/linear_algebra.h>

namespace slipflow::internal
{
/// The equations R(x) = 0, as Newton's method and the continuation see them.
/// All functions are collective, and return the same on all ranks.
class NonlinearSystem
{
public:
  virtual ~NonlinearSystem() = default;

  /// Compute R(x) and return its norm, which is infinite where R is undefined.
  virtual double evaluate(FlowVector &residual, const FlowVector &solution) = 0;

  /// The norm of R below which `solution` meets the relative `tolerance`.
  virtual double target(const FlowVector &solution, double tolerance) const = 0;

  /// A norm of R that is accepted above target(), if round-off keeps Newton's method from getting
  /// lower.
  virtual double noise_limit(double /*tolerance*/) const { return 0; }

  /// Prepare solve() for the Jacobian at `solution`. False if that fails.
  virtual bool linearize(const FlowVector &solution) = 0;

  /// Whether a part of the energy was concave at the last linearize().
  virtual bool has_negative_curvature() const { return false; }

  /// Let linearize() leave out such parts, or take them in again.
  virtual void convexify(bool /*on*/) {}

  /// Solve J step = −residual, aiming at a relative defect `reduction`. Return the defect reached.
  virtual double solve(FlowVector &step, const FlowVector &residual, double reduction) = 0;

  /// The measure of solutions and of the distances between them, in the unit of R's norm.
  virtual double size(const FlowVector &solution) const = 0;

  /// Whether d·R(x + t d) grows with t along Newton directions d, as if R were the gradient of
  /// a convex energy.
  virtual bool is_monotone() const = 0;
};
} // namespace slipflow::internal
