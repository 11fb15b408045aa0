#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
namespace
{
// Limits on a path with branches, relative to the size of the solution.
constexpr double longest_prediction = 0.25;
constexpr double longest_correction = 0.1;
constexpr double desired_correction = 0.03;

/// A step this much shorter than the way gone means that the path ends, as at a fold.
constexpr double shortest_relative_step = 1e-3;
constexpr unsigned int most_failures_in_a_row = 10;
constexpr unsigned int most_attempts = 500;

class PathFollower
{
public:
  PathFollower(NonlinearSystem &system, Newton &newton, const Path &path, FlowVector &solution)
      : system(system), newton(newton), path(path), solution(solution), tangent(zero_like(solution))
  {
  }

  NewtonResult::Status run()
  {
    NewtonResult::Status last_failure = NewtonResult::too_far;
    unsigned int failures_in_a_row = 0;
    for (unsigned int attempt = 0; attempt < most_attempts; ++attempt)
    {
      if (failures_in_a_row == 0)
        compute_tangent();
      if (const double speed = system.size(tangent); path.has_branches && speed > 0)
        step = std::min(step, longest_prediction * system.size(solution) / speed);
      if (step < std::min(shortest_relative_step * position, 1 - position))
        break;

      const NewtonResult::Status status = try_step();
      if (position == 1)
        return NewtonResult::converged;
      if (status == NewtonResult::converged)
        failures_in_a_row = 0;
      else if (last_failure = status; ++failures_in_a_row == most_failures_in_a_row)
        break;
    }
    path.move_to(position);
    return last_failure;
  }

private:
  /// dx/dt = −J⁻¹ ∂R/∂t, with the difference quotient over the coming step for ∂R/∂t.
  void compute_tangent()
  {
    tangent = 0;
    const double length = std::min(step, 1 - position);
    FlowVector ahead = zero_like(solution);
    FlowVector here = zero_like(solution);
    path.move_to(position + length);
    // Round-off alone has no direction.
    if (system.evaluate(ahead, solution) <= system.target(solution, path.tolerance_at_the_end))
      return;
    path.move_to(position);
    system.evaluate(here, solution);
    ahead -= here;
    ahead /= length;
    // The corrector's last Jacobian is close enough.
    if ((!jacobian_is_recent && !system.linearize(solution)) ||
        !(system.solve(tangent, ahead, 1e-2) < 0.5))
      tangent = 0;
  }

  NewtonResult::Status try_step()
  {
    // Leave no sliver at the end.
    const double end = position + 1.1 * step >= 1 ? 1 : position + step;
    step = end - position;
    FlowVector predicted = solution;
    predicted.add(step, tangent);

    NewtonControl control;
    control.tolerance = end == 1 ? path.tolerance_at_the_end : path.tolerance_on_the_way;
    control.max_steps = 20;
    const double size = system.size(solution);
    if (path.has_branches && size > 0)
    {
      control.trust_radius = longest_correction * size;
      control.must_contract = true;
    }
    path.move_to(end);
    FlowVector corrected = predicted;
    const NewtonResult result = newton.solve(corrected, control);
    path.report(result);
    if (result.status != NewtonResult::converged)
    {
      step *= 0.4;
      return result.status;
    }

    position = end;
    solution = corrected;
    jacobian_is_recent = result.steps > 0;
    // The predictor's error is quadratic in the step.
    predicted -= corrected;
    const double correction = system.size(predicted);
    step *= path.has_branches && correction > 0
                ? std::clamp(std::sqrt(desired_correction * size / correction), 0.5, 3.)
                : 3.;
    return result.status;
  }

  NonlinearSystem &system;
  Newton &newton;
  const Path &path;
  FlowVector &solution;
  FlowVector tangent;
  double position = 0;
  double step = 1;
  bool jacobian_is_recent = false;
};
} // namespace

NewtonResult::Status follow_path(NonlinearSystem &system, Newton &newton, const Path &path,
                                 FlowVector &solution)
{
  return PathFollower(system, newton, path, solution).run();
}
} // namespace slipflow::internal
