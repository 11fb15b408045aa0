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
    return "Stokes flow that sticks to the walls";
  return formatted("regularization %g and density %g", point.regularization, point.density);
}

template <int dim>
class SteadySolver
{
public:
  SteadySolver(FlowSystem<dim> &system, const SolverSettings &settings, FlowVector &solution,
               Log &log)
      : system(system), point(system.operating_point), settings(settings), solution(solution),
        log(log), newton(system, log), density(system.state(solution).model.density)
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
  NewtonControl control_for(const bool rough) const
  {
    NewtonControl control;
    control.tolerance = settings.tolerance;
    control.rough = rough;
    return control;
  }

  void solve_stokes()
  {
    const bool rough = density > 0;
    const double last = settings.final_regularization;
    point.regularization = last;
    const bool has_thresholds = mean_stress_on_thresholds(system.state(solution)).has_value();
    if (!has_thresholds && solve_at(point, rough, Failure::returns))
      return;

    // The held flow is linear. It gives the stress scale, a guess of where the walls slip, and a
    // start for laws that have no friction at rest. A smoothed result depends on that scale, so it
    // then needs the full accuracy.
    OperatingPoint next = point;
    next.walls_held = true;
    solve_at(next, last == 0, Failure::stops);
    next.walls_held = false;
    if (!has_thresholds)
    {
      solve_at(next, rough, Failure::stops);
      return;
    }
    next.stress_scale = *mean_stress_on_thresholds(system.state(solution));

    // Tresca walls that all slip leave the Jacobian singular unless they are smoothed enough.
    next.regularization = settings.initial_regularization;
    const Failure failure = next.regularization < 1 ? Failure::returns : Failure::stops;
    if (!solve_at(next, rough || next.regularization > last, failure))
    {
      next.regularization = 1;
      solve_at(next, true, Failure::stops);
    }
    if (point.regularization > last)
      lower_regularization(rough);
  }

  enum class Failure
  {
    stops,
    returns
  };

  /// Stokes flow minimizes a convex energy, so Newton's line search reaches it from afar.
  bool solve_at(const OperatingPoint target, const bool rough, const Failure failure)
  {
    const OperatingPoint previous = std::exchange(point, target);
    NewtonControl control = control_for(rough);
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
      return true;
    }
    point = previous;
    if (failure == Failure::returns)
      return false;
    if (size > 0 && system.size(trial) > 1e3 * size)
      stop("at " + describe(target),
           "the speed grew without bound. The walls seem too weak to hold the load, and then there "
           "is no steady flow. Raise a Threshold, or give a finite Slip coefficient.");
    stop("at " + describe(target), explain(result.status));
  }

  void lower_regularization(const bool rough)
  {
    // The solution is about linear in the width of the smoothing, sqrt(ε).
    const double last = settings.final_regularization;
    const auto move_to = [this, first = point.regularization, last](const double t)
    {
      point.regularization =
          t == 1 ? last : std::pow((1 - t) * std::sqrt(first) + t * std::sqrt(last), 2);
    };
    follow({move_to, reporter(), false, control_for(rough)},
           formatted("on the way to regularization %g", last),
           " A larger Final regularization may converge.");
  }

  void raise_density()
  {
    follow({[this](const double t) { point.density = t * density; }, reporter(), true,
            control_for(false)},
           formatted("on the way to density %g", density),
           " The steady branch that starts at Stokes flow may end here, or need a finer mesh.");
  }

  void follow(const Path &path, const std::string &where, const std::string &advice)
  {
    if (const auto status = follow_path(system, newton, path, solution);
        status != NewtonResult::converged)
      stop(where, explain(status) + advice);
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

  std::string explain(const NewtonResult::Status status) const
  {
    const bool gmres_failed = status == NewtonResult::linear_solver_failed &&
                              system.linear_method() == LinearMethod::iterative;
    return describe(status) + (gmres_failed ? ". The direct Linear solver may get further." : ".");
  }

  [[noreturn]] void stop(const std::string &where, const std::string &why)
  {
    // The states on the way are rough.
    NewtonControl control = control_for(false);
    control.max_steps = 10;
    if (FlowVector polished = solution;
        has_state && newton.solve(polished, control).status == NewtonResult::converged)
      solution = polished;

    throw ConvergenceError(
        "the flow did not converge " + where + ": " + why + " The output holds " +
        (has_state ? "the last converged state: " + describe(point) : "the fluid at rest") + ".");
  }

  std::function<void(const NewtonResult &)> reporter()
  {
    return [this](const NewtonResult &result) { report(result); };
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
