#include <slipflow/base/text.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/mean_shear.h>
#include <slipflow/simulation/fluid_scales.h>
#include <slipflow/simulation/steady_solver.h>
#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
namespace
{
struct WallStress
{
  /// Whether walls have a finite threshold above 0 anywhere.
  bool has_thresholds;
  /// The mean over those parts, or else over all walls.
  double mean;
};

template <int dim>
WallStress measure_wall_stress(const FlowState<dim> &state)
{
  // Without and with a threshold.
  std::vector<double> areas(2);
  std::vector<double> integrals(2);
  for_each_boundary_point(
      state,
      [&](const BoundaryPoint<dim> &point)
      {
        if (std::isinf(point.threshold))
          return;
        const unsigned int kind = point.threshold > 0 ? 1 : 0;
        areas[kind] += point.weight;
        integrals[kind] +=
            point.weight *
            (tangential_projector(point.normal) * discrete_traction(point, state)).norm();
      });
  Utilities::MPI::sum(areas, state.spaces.communicator(), areas);
  Utilities::MPI::sum(integrals, state.spaces.communicator(), integrals);
  const unsigned int kind = areas[1] > 0 ? 1 : 0;
  return {kind == 1, areas[kind] > 0 ? integrals[kind] / areas[kind] : 0};
}

std::string describe(const OperatingPoint &point)
{
  if (point.walls_held)
    return "Newtonian Stokes flow that sticks to the walls";
  return formatted("regularization %g and density %g", point.regularization, point.density);
}

template <int dim>
class SteadySolver
{
public:
  SteadySolver(FlowSystem<dim> &system, const SolverSettings &settings, FlowVector &solution,
               Log &log)
      : system(system), point(system.operating_point), settings(settings), solution(solution),
        log(log), newton(system, log), model(system.state(solution).model)
  {
  }

  SteadyResult run_from(const OperatingPoint &target)
  {
    const double first_viscosity = point.viscosity;
    system.move_to(target);
    system.normalize(solution);
    NewtonControl control = control_for(false);
    // With inertia, a flow that is far from the last mesh's may lie on another branch.
    if (model.density > 0)
      control.trust_radius = 0.5 * system.size(solution);
    const NewtonResult result = newton.solve(solution, control);
    if (result.status == NewtonResult::converged)
      return outcome("");

    log.print("  From the last mesh's flow, " + describe(result.status) + ". Starting from rest:");
    reported_iterations = system.linear_iterations();
    system.move_to({0, 0, 0, false, first_viscosity});
    return run();
  }

  SteadyResult run()
  {
    if (system.n_free_motions() > 0)
      log.print(formatted(
          "  No boundary resists %u rigid motion(s); the flow is given no momentum in them.",
          system.n_free_motions()));
    log.print(formatted("  %14s%12s%8s%8s", "regularization", "density", "Newton", "GMRES"));
    solution = system.rest();
    try
    {
      start();
      // A regularized rheology makes the many steps in the density cheap.
      const bool is_newtonian = point.rate_scale == 0;
      if (is_newtonian && point.regularization > settings.final_regularization)
        lower_regularization();
      check_equilibrium();
      if (model.density > 0)
        raise_density();
      if (!is_newtonian)
        sharpen_rheology();
      if (model.density > 0)
        check_equilibrium();
    }
    catch (const ConvergenceError &error)
    {
      return outcome(error.what());
    }
    return outcome("");
  }

private:
  SteadyResult outcome(const std::string &failure) const
  {
    const SolverWork work{newton.total_steps(), system.linear_iterations()};
    return {failure, kept_state, point, work, work};
  }

  NewtonControl control_for(const bool rough) const
  {
    NewtonControl control;
    control.tolerance = settings.tolerance;
    control.rough = rough;
    return control;
  }

  /// Reach Stokes flow with the case's laws, at the initial regularization if any needs one.
  void start()
  {
    const bool rough = model.density > 0;
    const double last = settings.final_regularization;
    point.regularization = last;
    point.walls_held = true;
    OperatingPoint next = point;
    next.walls_held = false;
    if (model.is_newtonian() && !measure_wall_stress(system.state(solution)).has_thresholds &&
        last == 0 && attempt(next, rough))
      return;

    // The held flow is linear. It gives the scales, a guess of where the walls slip, and a start
    // for laws that have no friction at rest. A smoothed result depends on those scales, so it then
    // needs the full accuracy.
    next.rate_scale = match_newtonian_flow(*model.rheology, [this](const double viscosity)
                                           { return solve_held(viscosity); });
    next.viscosity = point.viscosity;
    const WallStress wall_stress = measure_wall_stress(system.state(solution));
    next.stress_scale = wall_stress.mean;
    if (wall_stress.has_thresholds || next.rate_scale > 0)
      next.regularization = settings.initial_regularization;

    // Tresca walls that all slip leave the Jacobian singular unless they are smoothed enough.
    if (attempt(next, rough || next.regularization > last))
      return;
    if (next.regularization >= 1 || !(wall_stress.has_thresholds || next.rate_scale > 0))
      stop("at " + describe(next), reason);
    next.regularization = 1;
    require(next, true);
  }

  /// Solve for a Newtonian fluid that sticks to the walls. Returns its mean shear rate, or 0 if the
  /// model's fluid has the same flow.
  double solve_held(const double viscosity)
  {
    if (std::exchange(has_state, false))
      system.set_viscosity(viscosity);
    solution = system.rest();
    require(point, settings.final_regularization == 0);
    if (model.is_newtonian())
      return 0;

    // A rigid motion has no stress in any fluid. The solver's error must not pass for shear.
    MeanShear shear = mean_shear(system.state(solution));
    if (shear.energy_norm <= system.target(solution, 1e-3))
    {
      polish();
      shear = mean_shear(system.state(solution));
    }
    const double error = 100 * system.target(solution, std::min(settings.tolerance, 1e-11));
    return shear.energy_norm > error ? shear.rate : 0;
  }

  /// Solve at `target`, from the last state. If that fails, keep the state and set `reason`.
  /// Stokes flow minimizes a convex energy, so Newton's line search reaches it from afar.
  bool attempt(const OperatingPoint target, const bool rough)
  {
    const OperatingPoint previous = std::exchange(point, target);
    NewtonControl control = control_for(rough);
    const double size = system.size(solution);
    if (size > 0)
      control.trust_radius = 1e10 * size;

    system.fault.clear();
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
    reason = system.fault.empty() && size > 0 && system.size(trial) > 1e3 * size
                 ? "the speed grew without bound. The walls seem too weak to hold the load, and "
                   "then there is no steady flow. Raise a Threshold, or give a finite Slip "
                   "coefficient."
                 : explain(result.status);
    return false;
  }

  void require(const OperatingPoint target, const bool rough)
  {
    if (!attempt(target, rough))
      stop("at " + describe(target), reason);
  }

  /// Lower the regularization of a fluid whose viscosity at rest may be infinite, or zero. The
  /// final value 0 asks for the smallest that converges.
  void sharpen_rheology()
  {
    // A result is within about sqrt(ε) of the exact one.
    constexpr double largest_result = 1e-6;
    constexpr double smallest_tried = 1e-10;
    const double last = settings.final_regularization;
    const auto attempt_at = [&](const double regularization)
    {
      OperatingPoint next = point;
      next.regularization = regularization;
      return attempt(next, regularization > std::max(last, largest_result));
    };

    const bool can_be_exact = last == 0 && !has_yield_stress(*model.rheology, point.rate_scale);
    if (point.regularization == last || (can_be_exact && attempt_at(0)))
      return;

    // In decades, so that the values are round.
    const double lowest = last > 0 ? last : smallest_tried;
    double stride = 4;
    while (stride >= 1 && point.regularization > lowest)
    {
      const double decade = std::round(std::log10(point.regularization));
      if (!attempt_at(std::max(std::pow(10., decade - stride), lowest)))
        stride = std::floor(std::min(stride, decade - std::log10(lowest)) / 2);
    }
    if (point.regularization > (last > 0 ? last : largest_result))
      stop(formatted("on the way to regularization %g", last > 0 ? last : largest_result),
           reason + (system.fault.empty() ? " A larger Final regularization may converge." : ""));
    if (can_be_exact && point.regularization == lowest)
      attempt_at(0);
  }

  void lower_regularization()
  {
    // The solution is about linear in the width of the smoothing, sqrt(ε).
    const double last = settings.final_regularization;
    const auto move_to = [this, first = point.regularization, last](const double t)
    {
      point.regularization =
          t == 1 ? last : std::pow((1 - t) * std::sqrt(first) + t * std::sqrt(last), 2);
    };
    follow({move_to, reporter(), false, control_for(model.density > 0)},
           formatted("on the way to regularization %g", last),
           " A larger Final regularization may converge.");
  }

  void raise_density()
  {
    follow({[this](const double t) { point.density = t * model.density; }, reporter(), true,
            control_for(point.regularization > settings.final_regularization)},
           formatted("on the way to density %g", model.density),
           " The steady branch that starts at Stokes flow may end here, or need a finer mesh.");
  }

  void follow(const Path &path, const std::string &where, const std::string &advice)
  {
    system.fault.clear();
    if (const auto status = follow_path(system, newton, path, solution);
        status != NewtonResult::converged)
      stop(where, explain(status) + (system.fault.empty() ? advice : ""));
  }

  void check_equilibrium()
  {
    // Well above the error of the discrete shape, well below any load that is meant.
    if (const double excess = system.unbalanced_load(solution); excess > 1e-4)
    {
      polish();
      kept_state = "the flow without that part of the load, at " + describe(point);
      throw ConvergenceError(formatted(
          "there is no steady flow: %.2g %% of the load drives a rigid motion that no boundary "
          "resists. Give a wall some friction, or balance the load.",
          100 * excess));
    }
  }

  std::string explain(const NewtonResult::Status status) const
  {
    if (!system.fault.empty())
      return system.fault + ".";
    const bool gmres_failed = status == NewtonResult::linear_solver_failed &&
                              system.linear_method() != LinearMethod::direct;
    return describe(status) + (gmres_failed ? ". The direct Linear solver may get further." : ".");
  }

  /// The states on the way are rough.
  void polish()
  {
    NewtonControl control = control_for(false);
    control.max_steps = 10;
    if (FlowVector polished = solution;
        has_state && newton.solve(polished, control).status == NewtonResult::converged)
      solution = polished;
  }

  [[noreturn]] void stop(const std::string &where, const std::string &why)
  {
    polish();
    kept_state = has_state ? "the last converged state: " + describe(point) : "the fluid at rest";
    throw ConvergenceError("the flow did not converge " + where + ": " + why);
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
  const FlowModel<dim> &model;
  bool has_state = false;
  /// Why the last attempt() failed.
  std::string reason;
  std::string kept_state;
  unsigned int reported_iterations = 0;
};
} // namespace

SteadyResult SteadyResult::after(const SteadyResult &earlier) const
{
  SteadyResult result = *this;
  result.total.newton_steps += earlier.total.newton_steps;
  result.total.linear_iterations += earlier.total.linear_iterations;
  return result;
}

template <int dim>
SteadyResult solve_steady(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                          const Spaces<dim> &spaces, FlowVector &solution, Log &log,
                          const std::optional<OperatingPoint> &from)
{
  FlowSystem<dim> system(flow_case.model, spaces, plan.linear_method);
  if (plan.may_turn_direct)
    system.allow_turning_direct();
  SteadySolver<dim> solver(system, flow_case.solver, solution, log);
  SteadyResult result = from ? solver.run_from(*from) : solver.run();
  if (system.linear_method() != plan.linear_method)
    log.print("  GMRES was slow on this mesh, so the direct solver took over.");
  return result;
}

template SteadyResult solve_steady(const FlowCase<2> &, const ResourcePlan &, const Spaces<2> &,
                                   FlowVector &, Log &, const std::optional<OperatingPoint> &);
template SteadyResult solve_steady(const FlowCase<3> &, const ResourcePlan &, const Spaces<3> &,
                                   FlowVector &, Log &, const std::optional<OperatingPoint> &);
} // namespace slipflow::internal
