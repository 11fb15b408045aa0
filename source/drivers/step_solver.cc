#include <slipflow/drivers/step_solver.h>

namespace slipflow::internal
{
template <int dim>
std::string StepSolver<dim>::solve(FlowVector &solution, const double tolerance)
{

  const FluidPoints wanted = system.points;
  const auto solve_with = [&](const bool rough, const std::function<void(OperatingPoint &)> &change)
  {
    NewtonControl control;
    control.tolerance = tolerance;
    control.rough = rough;
    control.max_steps = 40;
    system.points = wanted;
    std::for_each(system.points.begin(), system.points.end(), change);
    system.fault.clear();
    return system.converge(newton, solution, control);
  };
  const auto unchanged = [](OperatingPoint & /*point*/) {};

  const FlowVector guess = solution;
  NewtonResult::Status status = solve_with(false, unchanged);
  if (status != NewtonResult::converged)
  {
    solution = guess;
    status = solve_with(true,
                        [](OperatingPoint &point)
                        {
                          point.force_no_slip = true;
                          point.rate_scale = 0;
                        });
    for (const double regularization : {1e-3, 1e-6, 1e-9})
      if (status == NewtonResult::converged && regularization > wanted[0].regularization)
        status = solve_with(true,
                            [&](OperatingPoint &point)
                            {
                              point.walls_sharp = false;
                              point.regularization = std::max(point.regularization, regularization);
                            });
    if (status == NewtonResult::converged)
      status = solve_with(false, unchanged);
  }

  if (const std::string news = system.take_news(); !news.empty())
    log.print("  " + news);
  if (status != NewtonResult::converged)
    return (system.fault.empty() ? describe(status) : system.fault) + ".";
  return "";
}

template <int dim>
SolverWork StepSolver<dim>::take_work()
{
  const SolverWork before = std::exchange(
      taken, {newton.total_steps(), system.linear_iterations(), system.linearized().products});
  return taken - before;
}

template class StepSolver<2>;
template class StepSolver<3>;
} // namespace slipflow::internal
