#pragma once

#include <slipflow/base/log.h>
#include <slipflow/solvers/line_search.h>
#include <slipflow/solvers/nonlinear_system.h>

#include <functional>
#include <limits>
#include <string>

namespace slipflow::internal
{
struct NewtonControl
{
  static constexpr double rough_tolerance = 1e-5;

  double tolerance = 1e-11;
  /// For a state that is only a stepping stone: stop at about five digits.
  bool rough = false;
  unsigned int max_steps = 60;
  /// The first linear solve reduces the residual by this factor, unless less meets the tolerance.
  double first_forcing = 1e-3;
  /// Give up farther than this from the start.
  double trust_radius = std::numeric_limits<double>::infinity();
  /// For a start near the solution: take whole steps, and give up unless they shrink.
  bool must_contract = false;
  /// With that: stop after an update that is shorter than this, and than a quarter of the one
  /// before. Beyond a fold, updates do not shrink that fast.
  double short_update = 0;
  /// Called whenever the solution has a new iterate.
  std::function<void()> after_step = [] {};
  /// Asked after that, with the residual's norm: whether the iterate will do, whatever the
  /// tolerance.
  std::function<bool(double)> is_finished = [](double /*norm*/) { return false; };
};

struct NewtonResult
{
  enum Status
  {
    converged,
    too_many_steps,
    too_far,
    not_contracting,
    other_branch,
    no_descent,
    linear_solver_failed
  };

  Status status = converged;
  unsigned int steps = 0;
};

/// A clause for messages: "Newton's updates did not shrink".
std::string describe(NewtonResult::Status status);

/// Inexact semismooth Newton with a line search.
class Newton
{
public:
  Newton(NonlinearSystem &system, Log &log) : system(system), log(log) {}

  /// Start from `solution`, and leave the last iterate there.
  NewtonResult solve(FlowVector &solution, const NewtonControl &control);

  unsigned int total_steps() const { return steps; }

  /// The residual of the last solve that converged.
  const FlowVector &final_residual() const { return kept_residual; }

private:
  enum class Curvature
  {
    exact,
    convex
  };

  NewtonResult iterate_from(FlowVector &solution, const NewtonControl &control,
                            Curvature curvature);
  NewtonResult take_steps(Iterate &iterate, FlowVector &solution, const NewtonControl &control,
                          Curvature curvature);
  double target(const FlowVector &solution, const NewtonControl &control) const;
  /// A norm above the target that will do, after a step from `old_norm` to `norm`; else 0.
  double acceptable_norm(double norm, double old_norm, bool is_near,
                         const NewtonControl &control) const;

  NonlinearSystem &system;
  Log &log;
  unsigned int steps = 0;
  FlowVector kept_residual;
};
} // namespace slipflow::internal
