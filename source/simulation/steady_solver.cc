#include <slipflow/base/text.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/simulation/steady_solver.h>
#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
namespace
{
/// The mean wall stress where walls have a finite threshold above 0, if they have one anywhere.
template <int dim>
std::optional<double> mean_stress_on_thresholds(const FlowState<dim> &state)
{
  double area = 0;
  double integral = 0;
  for_each_boundary_point(
      state,
      [&](const BoundaryPoint<dim> &point)
      {
        if (point.threshold == 0 || std::isinf(point.threshold))
          return;
        area += point.weight;
        integral += point.weight *
                    (tangential_projector(point.normal) * discrete_traction(point, state)).norm();
      });
  area = Utilities::MPI::sum(area, state.spaces.communicator());
  if (area == 0)
    return std::nullopt;
  return Utilities::MPI::sum(integral, state.spaces.communicator()) / area;
}

std::string describe(const OperatingPoint &point)
{
  if (point.walls_held)
    return "Stokes flow with the threshold walls held";
  return formatted("regularization %g and density %g", point.regularization, point.density);
}

template <int dim>
class SteadySolver
{
public:
  SteadySolver(FlowSystem<dim> &system, const SolverSettings &settings, FlowVector &solution,
               Log &log)
      : system(system), point(system.operating_point), settings(settings), solution(solution),
        log(log), newton(system, log), density(system.state(solution).model.density),
        tolerance_on_the_way(std::max(settings.tolerance, 1e-5))
  {
  }

  SteadyResult run()
  {
    log.print(formatted("  %14s%12s%8s%8s", "regularization", "density", "Newton", "GMRES"));
    solution = system.rest();
    point = {};
    try
    {
      solve_stokes();
      check_equilibrium();
      if (density > 0)
      {
        raise_density();
        check_equilibrium();
      }
    }
    catch (const ConvergenceError &error)
    {
      return {error.what(), newton.total_steps()};
    }
    return {"", newton.total_steps()};
  }

private:
  void solve_stokes()
  {
    const double tolerance = density > 0 ? tolerance_on_the_way : settings.tolerance;
    point.regularization = settings.final_regularization;
    if (!mean_stress_on_thresholds(system.state(solution)))
    {
      solve_at(point, tolerance);
      return;
    }

    // The held flow is linear. It gives the stress scale, and a guess of where the walls slip.
    // A smoothed result depends on that scale, so it then needs the full accuracy.
    OperatingPoint next = point;
    next.walls_held = true;
    solve_at(next, settings.final_regularization > 0 ? settings.tolerance : tolerance_on_the_way);
    next.stress_scale = *mean_stress_on_thresholds(system.state(solution));
    next.walls_held = false;
    next.regularization = settings.initial_regularization;
    const bool is_final = settings.initial_regularization == settings.final_regularization;
    solve_at(next, is_final ? tolerance : tolerance_on_the_way);
    if (!is_final)
      lower_regularization(tolerance);
  }

  /// Stokes flow minimizes a convex energy, so Newton's line search reaches it from anywhere.
  void solve_at(const OperatingPoint target, const double tolerance)
  {
    const OperatingPoint previous = std::exchange(point, target);
    NewtonControl control;
    control.tolerance = tolerance;
    const double size = system.size(solution);
    if (size > 0)
      control.trust_radius = 1e10 * size;

    FlowVector trial = solution;
    const NewtonResult result = newton.solve(trial, control);
    report(result);
    if (result.status == NewtonResult::converged)
    {
      solution = trial;
      has_state = true;
      return;
    }
    point = previous;
    const bool ran_away = size > 0 && system.size(trial) > 1e3 * size;
    stop("at " + describe(target), result.status,
         ran_away ? " The speed grew without bound: the walls seem too weak to hold the load, and "
                    "then there is no steady flow. Raise a Threshold, or give a finite Slip "
                    "coefficient."
                  : "");
  }

  void lower_regularization(const double tolerance)
  {
    // The solution is about linear in the width of the smoothing, sqrt(ε).
    const auto move_to = [&](const double t)
    {
      point.regularization = t == 1 ? settings.final_regularization
                                    : std::pow((1 - t) * std::sqrt(settings.initial_regularization) +
                                                   t * std::sqrt(settings.final_regularization),
                                               2);
    };
    follow(move_to, false, tolerance,
           formatted("on the way to regularization %g", settings.final_regularization),
           " A larger Final regularization may converge.");
  }

  void raise_density()
  {
    follow([&](const double t) { point.density = t * density; }, true, settings.tolerance,
           formatted("on the way to density %g", density),
           " The steady branch that starts at Stokes flow may end here, or need a finer mesh.");
  }

  void follow(const std::function<void(double)> &move_to, const bool has_branches,
              const double tolerance, const std::string &where, const std::string &advice)
  {
    const Path path{move_to, [&](const NewtonResult &result) { report(result); }, has_branches,
                    tolerance_on_the_way, tolerance};
    if (const auto status = follow_path(system, newton, path, solution);
        status != NewtonResult::converged)
      stop(where, status, advice);
  }

  void check_equilibrium() const
  {
    // Well above the error of the discrete shape, well below any load that is meant.
    if (const double excess = system.unbalanced_load(solution); excess > 1e-4)
      throw ConvergenceError(formatted(
          "there is no steady flow: %.2g %% of the load drives a rigid motion that no boundary "
          "resists. Give a wall some friction, or balance the load. The output holds the flow "
          "without that part of the load, at %s.",
          100 * excess, describe(point).c_str()));
  }

  [[noreturn]] void stop(const std::string &where, const NewtonResult::Status status,
                         const std::string &advice)
  {
    // The states on the way are only roughly converged.
    NewtonControl control;
    control.tolerance = settings.tolerance;
    control.max_steps = 10;
    if (FlowVector polished = solution;
        has_state && newton.solve(polished, control).status == NewtonResult::converged)
      solution = polished;

    throw ConvergenceError(
        "the flow did not converge " + where + ": " + describe(status) + "." + advice +
        (status == NewtonResult::linear_solver_failed && system.linear_method() == LinearMethod::iterative
             ? " The direct Linear solver may get further."
             : "") +
        " The output holds " +
        (has_state ? "the last converged state: " + describe(point) : "the fluid at rest") + ".");
  }

  void report(const NewtonResult &result)
  {
    const unsigned int iterations = system.linear_iterations();
    log.print(formatted(
        "  %14s%12.6g%8u%8u%s",
        point.walls_held ? "walls held" : formatted("%.3g", point.regularization).c_str(),
        point.density, result.steps, iterations - std::exchange(reported_iterations, iterations),
        result.status == NewtonResult::converged
            ? ""
            : ("  rejected: " + describe(result.status)).c_str()));
  }

  FlowSystem<dim> &system;
  OperatingPoint &point;
  const SolverSettings &settings;
  FlowVector &solution;
  Log &log;
  Newton newton;
  double density;
  double tolerance_on_the_way;
  bool has_state = false;
  unsigned int reported_iterations = 0;
};
} // namespace

template <int dim>
SteadyResult solve_steady(FlowSystem<dim> &system, const SolverSettings &settings,
                          FlowVector &solution, Log &log)
{
  return SteadySolver<dim>(system, settings, solution, log).run();
}

template SteadyResult solve_steady(FlowSystem<2> &, const SolverSettings &, FlowVector &, Log &);
template SteadyResult solve_steady(FlowSystem<3> &, const SolverSettings &, FlowVector &, Log &);
} // namespace slipflow::internal
