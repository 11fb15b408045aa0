#pragma once

#include <slipflow/solvers/newton.h>

#include <functional>

namespace slipflow::internal
{
/// A family of problems R(x, t) = 0 for t from 0 to 1.
struct Path
{
  /// Make the system that of t.
  std::function<void(double)> move_to;
  /// Told of each step, with the system still at the step's end. It was taken if it converged.
  std::function<void(const NewtonResult &)> report;
  /// Whether the problems may have several solutions. Steps are then kept short enough to stay
  /// on the branch, and move_to() must accept a t a little above 1.
  bool has_branches = false;
  /// For the state at t = 1. Those before are rough.
  NewtonControl last_step;
  /// Called whenever the solution has moved on.
  std::function<void()> after_step = [] {};
};

/// Follow the solution from t = 0 with a tangent predictor, Newton as the corrector, and step
/// control. The solution and the system are left at the last t that converged. The result is
/// `converged` if that is 1, and else the reason for which the last step failed.
NewtonResult::Status follow_path(NonlinearSystem &system, Newton &newton, const Path &path,
                                 FlowVector &solution);
} // namespace slipflow::internal
