#include <slipflow/flow/mean_shear.h>
#include <slipflow/simulation/step_solver.h>

namespace slipflow::internal
{
template <int dim>
StepSolver<dim>::StepSolver(const FlowCase<dim> &flow_case, const FlowModel<dim> &model,
                            const ResourcePlan &plan, const Spaces<dim> &spaces, Log &log)
    : flow_case(flow_case), model(model), log(log),
      system(model, spaces, plan.linear_method, model.density > 0), newton(system, log)
{
  system.allow_changeover(plan.changeover);
}

template <int dim>
std::vector<double> StepSolver<dim>::sample_times(const double end)
{
  std::vector<double> times(8);
  for (unsigned int i = 0; i < times.size(); ++i)
    times[i] = end * std::fmod((i + 1) * numbers::SQRT2, 1.);
  std::sort(times.begin(), times.end());
  return times;
}

template <int dim>
OperatingPoint StepSolver<dim>::find_scales(const FlowVector &initial, FlowVector &solution)
{
  const double end = flow_case.time.end;
  OperatingPoint point = system.operating_point;
  point.walls_held = true;
  point.mass = model.density / end;
  std::pair<double, double> largest_load_and_time;
  for (const double time : sample_times(end))
  {
    point.time = time;
    system.move_in_time(point, nullptr);
    largest_load_and_time = std::max(largest_load_and_time, {system.load(), time});
  }
  point.time = largest_load_and_time.second;
  system.move_in_time(point, nullptr);
  // A slower shear deforms nothing before the end.
  const double least_rate = std::max(mean_shear(system.state(initial)).rate, 1e-3 / end);
  return find_flow_scales(system, flow_case.solver, solution, least_rate);
}

template <int dim>
NewtonResult::Status StepSolver<dim>::solve_at(const OperatingPoint &point, const bool rough,
                                               FlowVector &solution)
{
  NewtonControl control;
  control.tolerance = flow_case.solver.tolerance;
  control.rough = rough;
  control.max_steps = 40;
  system.operating_point = point;
  system.fault.clear();
  return newton.solve(solution, control).status;
}

template <int dim>
std::string StepSolver<dim>::solve(FlowVector &solution, const OperatingPoint &point,
                                   const Past &past, const double typical_speed)
{
  const LinearMethod method = system.linear_method();
  system.move_in_time(point, &past, typical_speed);
  system.normalize(solution);
  const FlowVector guess = solution;
  NewtonResult::Status status = solve_at(point, false, solution);
  if (status != NewtonResult::converged)
  {
    // Come near as a steady solve does. The result is still that of the sharp laws.
    solution = guess;
    OperatingPoint easier = point;
    easier.walls_held = true;
    easier.rate_scale = 0;
    status = solve_at(easier, true, solution);
    easier = point;
    easier.walls_sharp = false;
    for (const double regularization : {1e-3, 1e-6, 1e-9})
      if (easier.regularization = regularization;
          status == NewtonResult::converged && regularization > point.regularization)
        status = solve_at(easier, true, solution);
    if (status == NewtonResult::converged)
      status = solve_at(point, false, solution);
  }
  if (system.linear_method() != method)
    log.print("  GMRES was slow on this mesh, so the direct solver took over.");

  if (status != NewtonResult::converged)
    return (system.fault.empty() ? describe(status) : system.fault) + ".";
  if (system.unbalanced_load(solution) > 1e-4)
    return "the load drives a rigid motion that no boundary resists. Give the fluid a Density.";
  return "";
}

template <int dim>
SolverWork StepSolver<dim>::take_work()
{
  const SolverWork before =
      std::exchange(taken, {newton.total_steps(), system.linear_iterations()});
  return {taken.newton_steps - before.newton_steps,
          taken.linear_iterations - before.linear_iterations};
}

template class StepSolver<2>;
template class StepSolver<3>;
} // namespace slipflow::internal
