#include <slipflow/base/text.h>
#include <slipflow/solvers/line_search.h>
#include <slipflow/solvers/newton.h>

namespace slipflow::internal
{
namespace
{
/// Returns the relative defect of the linear solve.
double newton_direction(NonlinearSystem &system, const Iterate &iterate, const double reduction,
                        FlowVector &direction)
{
  return system.linearize(iterate.solution) ? system.solve(direction, iterate.residual, reduction)
                                            : 1;
}

/// The residual below which a linear solve need not go. A goal near the round-off of the pressure
/// may be far above the tolerance of a slow velocity, so a further digit is then worth having.
double linear_aim(const double goal, const double round_off)
{
  return (goal > 10 * round_off ? 0.3 : 0.03) * goal;
}

/// See NewtonControl::short_update. Before the first update, `last` is infinite.
bool ends_near(const double update, const double last, const NewtonControl &control)
{
  return std::isfinite(last) && update < std::min(0.25 * last, control.short_update);
}
} // namespace

std::string describe(const NewtonResult::Status status)
{
  switch (status)
  {
  case NewtonResult::converged:
    return "Newton converged";
  case NewtonResult::too_many_steps:
    return "Newton reached its limit of steps";
  case NewtonResult::too_far:
    return "Newton moved too far from its start";
  case NewtonResult::not_contracting:
    return "Newton's updates did not shrink";
  case NewtonResult::other_branch:
    return "Newton's result may lie on another branch";
  case NewtonResult::no_descent:
    return "the line search found no better point";
  case NewtonResult::linear_solver_failed:
    return "the linear solver failed";
  }
  return {};
}

double Newton::target(const FlowVector &solution, const NewtonControl &control) const
{
  return system.target(
      solution, std::max(control.tolerance, control.rough ? NewtonControl::rough_tolerance : 0));
}

NewtonResult Newton::solve(FlowVector &solution, const NewtonControl &control)
{
  NewtonResult result = iterate_from(solution, control, Curvature::exact);

  // An indefinite Jacobian need not point downhill. Without its negative curvature it does, but
  // convergence is then linear. So go back to the exact one whenever the residual has fallen.
  const auto is_lost = [&]
  {
    return (result.status == NewtonResult::no_descent ||
            result.status == NewtonResult::linear_solver_failed ||
            result.status == NewtonResult::too_many_steps) &&
           system.has_negative_curvature();
  };
  for (unsigned int round = 0; round < 20 && !control.must_contract && is_lost(); ++round)
  {
    system.convexify(true);
    const NewtonResult descent = iterate_from(solution, control, Curvature::convex);
    system.convexify(false);
    const unsigned int steps_so_far = result.steps + descent.steps;
    if (descent.status != NewtonResult::converged && descent.status != NewtonResult::too_many_steps)
      return {descent.status, steps_so_far};
    result = iterate_from(solution, control, Curvature::exact);
    result.steps += steps_so_far;
  }
  return result;
}

NewtonResult Newton::iterate_from(FlowVector &solution, const NewtonControl &control,
                                  const Curvature curvature)
{
  Iterate iterate{solution, zero_like(solution), 0};
  iterate.norm = system.evaluate(iterate.residual, solution);
  NewtonResult result = take_steps(iterate, solution, control, curvature);
  if ((result.status == NewtonResult::no_descent ||
       result.status == NewtonResult::linear_solver_failed) &&
      iterate.norm <= system.noise_limit(control.tolerance))
    result.status = NewtonResult::converged;
  if (result.status == NewtonResult::converged)
  {
    kept_residual.reinit(iterate.residual, true);
    kept_residual.swap(iterate.residual);
  }
  return result;
}

double Newton::acceptable_norm(const double norm, const double old_norm, const bool is_near,
                               const NewtonControl &control) const
{
  if (is_near || control.is_finished(norm))
    return norm;
  return norm > 0.5 * old_norm ? system.noise_limit(control.tolerance) : 0;
}

NewtonResult Newton::take_steps(Iterate &iterate, FlowVector &solution,
                                const NewtonControl &control, const Curvature curvature)
{
  const FlowVector start = solution;
  const double enough = curvature == Curvature::convex ? 0.03 * iterate.norm : 0;
  const bool must_descend =
      curvature == Curvature::exact && !control.must_contract && system.is_monotone();
  const double negligible = 1e-3 * system.size(start);
  FlowVector direction = zero_like(solution);
  double last_update = std::numeric_limits<double>::infinity();
  constexpr double loosest_forcing = 1e-2;
  double forcing = control.first_forcing;
  double acceptable = 0;

  for (unsigned int step = 0;; ++step)
  {
    const double goal = target(solution, control);
    if (!std::isfinite(iterate.norm))
      return {NewtonResult::no_descent, step};
    if (iterate.norm <= std::max({goal, enough, acceptable}))
      return {NewtonResult::converged, step};
    if (step == control.max_steps)
      return {NewtonResult::too_many_steps, step};

    ++steps;
    const double old_norm = iterate.norm;
    const double reduction =
        std::max(forcing, linear_aim(goal, system.target(solution, 0)) / old_norm);
    const double defect = newton_direction(system, iterate, reduction, direction);
    if (!(defect < 0.5))
      return {NewtonResult::linear_solver_failed, step + 1};

    // Uphill lie the unstable states.
    if (must_descend && direction * iterate.residual > 0 && system.has_negative_curvature())
      return {NewtonResult::no_descent, step + 1};

    const double update = system.size(direction);
    const bool is_near = ends_near(update, last_update, control);
    const bool contracts = update <= 0.75 * std::exchange(last_update, update);
    if (control.must_contract && !contracts && update > negligible)
      return {NewtonResult::not_contracting, step + 1};

    // Shrinking updates show convergence better than the residual does, which jumps when points
    // change between stick and slip.
    double fraction = 1;
    if (control.must_contract && contracts)
    {
      iterate.solution += direction;
      iterate.norm = system.evaluate(iterate.residual, iterate.solution);
    }
    else
      fraction = line_search(system, iterate, direction);
    if (fraction == 0)
      return {NewtonResult::no_descent, step + 1};
    solution = iterate.solution;
    log.record(formatted("      Newton %2u: residual %.2e, target %.2e, step length %.3g, "
                         "linear defect %.1e",
                         step + 1, iterate.norm, goal, fraction, defect));

    direction = solution;
    direction -= start;
    if (system.size(direction) > control.trust_radius)
      return {NewtonResult::too_far, step + 1};

    control.after_step();
    acceptable = acceptable_norm(iterate.norm, old_norm, is_near, control);

    // Eisenstat and Walker: solve about as well as the linear model predicted the last step.
    forcing = std::min(loosest_forcing, 0.3 * std::abs(iterate.norm / old_norm - defect));
  }
}
} // namespace slipflow::internal
