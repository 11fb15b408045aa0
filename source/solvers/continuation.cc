#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
namespace
{
// Limits on a path with branches, relative to the size of the solution.
constexpr double longest_prediction = 0.25;
constexpr double longest_correction = 0.1;
constexpr double desired_correction = 0.03;
/// A state on the way is near enough after such an update, if Newton converges fast.
constexpr double last_update = 0.01;

/// A step this much shorter than the way gone means that the path ends, as at a fold.
constexpr double shortest_relative_step = 1e-3;
constexpr unsigned int most_failures_in_a_row = 10;
constexpr unsigned int most_attempts = 500;

class PathFollower
{
public:
  PathFollower(NonlinearSystem &system, Newton &newton, const Path &path, FlowVector &solution)
      : system(system), newton(newton), path(path), solution(solution)
  {
  }

  NewtonResult::Status run()
  {
    tangent = tangent_at(solution, 0, false);
    NewtonResult::Status last_failure = NewtonResult::too_far;
    unsigned int failures_in_a_row = 0;
    for (unsigned int attempt = 0; attempt < most_attempts; ++attempt)
    {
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
  /// dx/dt = −J⁻¹ ∂R/∂t. The corrector's last Jacobian is close enough, if there is one.
  FlowVector tangent_at(const FlowVector &point, const double t, const bool has_jacobian)
  {
    // Where any step is safe, the difference quotient over all the rest predicts best.
    const double length = path.has_branches ? 1e-3 * step : 1 - t;
    FlowVector slope = zero_like(point);
    FlowVector ahead = zero_like(point);
    FlowVector here = zero_like(point);
    path.move_to(t + length);
    const double norm_ahead = system.evaluate(ahead, point);
    path.move_to(t);
    // Round-off alone has no direction.
    if (norm_ahead <= system.target(point, 0))
      return slope;

    system.evaluate(here, point);
    ahead -= here;
    ahead /= length;
    if (!(has_jacobian || system.linearize(point)) || !(system.solve(slope, ahead, 1e-2) < 0.5))
      slope = 0;
    return slope;
  }

  /// The distance from `to` of the straight line that leaves `from`.
  double miss(FlowVector from, const double length, const FlowVector &direction,
              const FlowVector &to) const
  {
    from.add(length, direction);
    from -= to;
    return system.size(from);
  }

  NewtonResult::Status try_step()
  {
    // Leave no sliver at the end.
    const double end = position + 1.1 * step >= 1 ? 1 : position + step;
    step = end - position;
    const double size = system.size(solution);
    const bool guarded = path.has_branches && size > 0;

    NewtonControl control = path.last_step;
    control.rough |= end < 1;
    control.max_steps = 20;
    control.must_contract = guarded;
    if (guarded)
      control.trust_radius = longest_correction * size;
    if (guarded && end < 1)
      control.short_update = last_update * size;
    FlowVector next = solution;
    next.add(step, tangent);
    path.move_to(end);
    NewtonResult result = newton.solve(next, control);

    FlowVector next_tangent = tangent;
    if (result.status == NewtonResult::converged && (guarded || end < 1))
    {
      // A point of another branch may lie near the predictor, but its tangent leads elsewhere.
      next_tangent = tangent_at(next, end, result.steps > 0);
      if (guarded && miss(next, -step, next_tangent, solution) > longest_correction * size)
        result.status = NewtonResult::other_branch;
    }
    path.report(result);
    if (result.status != NewtonResult::converged)
    {
      step *= 0.4;
      return result.status;
    }

    // The predictor's error is quadratic in the step.
    const double correction = miss(solution, step, tangent, next);
    step *= guarded && correction > 0
                ? std::clamp(std::sqrt(desired_correction * size / correction), 0.5, 3.)
                : 3.;
    position = end;
    solution = next;
    tangent = next_tangent;
    path.after_step();
    return result.status;
  }

  NonlinearSystem &system;
  Newton &newton;
  const Path &path;
  FlowVector &solution;
  FlowVector tangent;
  double position = 0;
  double step = 1;
};
} // namespace

NewtonResult::Status follow_path(NonlinearSystem &system, Newton &newton, const Path &path,
                                 FlowVector &solution)
{
  return PathFollower(system, newton, path, solution).run();
}
} // namespace slipflow::internal
