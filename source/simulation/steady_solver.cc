#include <slipflow/base/text.h>
#include <slipflow/flow/mean_shear.h>
#include <slipflow/flow/wall_stress.h>
#include <slipflow/simulation/fluid_scales.h>
#include <slipflow/simulation/steady_solver.h>
#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
namespace
{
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
               Log &log, StateListener listener = nullptr)
      : system(system), point(system.operating_point), settings(settings), solution(solution),
        log(log), newton(system, log), model(system.state(solution).model),
        listener(std::move(listener))
  {
  }

  SolveResult run(const std::optional<WarmStart> &from)
  {
    try
    {
      if (!from || !start_from(*from))
      {
        start();
        continue_to_the_end();
      }
    }
    catch (const ConvergenceError &error)
    {
      return {error.what(), kept_state, point, work(), work()};
    }
    if (settings.final_regularization > 0)
      regularization = RegularizationControl(model, 0).judge(measure_creep(system.state(solution)));
    return {"", "", point, work(), work(), regularization, sums_of(model, newton.final_residual())};
  }

  /// The held flow is linear. It gives the scales, a guess of where the walls slip, and a start
  /// for laws that have no friction at rest. A smoothed result depends on those scales, so it then
  /// needs the full accuracy.
  OperatingPoint find_scales(const double least_rate = 0)
  {
    point.walls_held = true;
    const double rate = match_newtonian_flow(
        *model.rheology, [&](const double viscosity)
        { return std::max(solve_held(viscosity), model.is_newtonian() ? 0 : least_rate); });
    OperatingPoint next = point;
    next.walls_held = false;
    next.rate_scale = rate;
    next.stress_scale = measure_wall_stress(system.state(solution)).mean;
    return next;
  }

  /// From the flow of find_scales(), and its result.
  std::optional<Creep> solve_without_convection(const OperatingPoint &scales)
  {
    try
    {
      has_state = true;
      release_walls(scales);
      sharpen_rheology();
    }
    catch (const ConvergenceError &)
    {
      return {};
    }
    return regularization.is_at_rest ? Creep() : measure_creep(system.state(solution));
  }

private:
  SolverWork work() const { return {newton.total_steps(), system.linear_iterations()}; }

  std::function<void()> offer(const WarmStart::Kind kind)
  {
    return [this, kind]
    {
      if (listener && !point.walls_held)
        listener({kind, point}, work());
    };
  }

  void print_header()
  {
    if (system.n_free_motions() > 0)
      log.print(formatted(
          "  No boundary resists %u rigid motion(s); the flow is given no momentum in them.",
          system.n_free_motions()));
    log.print(formatted("  %14s%12s%8s%8s", "regularization", "density", "Newton", "GMRES"));
    reported_iterations = system.linear_iterations();
  }

  /// The start's operating point, for the parameters as they are now.
  WarmStart updated(WarmStart from)
  {
    const double last = settings.final_regularization;
    if (from.kind == WarmStart::other_case && (!model.is_newtonian() || last > 0))
    {
      const FlowVector guess = solution;
      print_header();
      from.point = find_scales();
      solution = guess;
      has_state = false;
    }
    from.point.density = from.kind == WarmStart::on_the_way
                             ? std::min(from.point.density, model.density)
                             : model.density;
    if (model.is_newtonian())
    {
      from.point.viscosity = model.rheology->viscosity;
      from.point.rate_scale = 0;
    }
    else if (from.kind == WarmStart::other_case)
    {
      from.kind = WarmStart::on_the_way;
      from.point.regularization = settings.initial_regularization;
    }
    if (from.kind == WarmStart::on_the_way)
      from.point.regularization = std::max(from.point.regularization, last);
    else if (model.is_newtonian() || last > 0)
      from.point.regularization = last;
    from.point.walls_sharp &= last == 0;
    return from;
  }

  /// False if the flow must be solved from rest.
  bool start_from(const WarmStart &given)
  {
    const WarmStart from = updated(given);
    // A flow without shear has left no scales for the rheology.
    if (model.is_newtonian() || from.point.rate_scale > 0)
    {
      system.move_to(from.point);
      system.normalize(solution);
      const bool goes_on = from.kind == WarmStart::on_the_way;
      NewtonControl control = control_for(false);
      control.after_step = offer(goes_on ? WarmStart::on_the_way : WarmStart::guess);
      // With inertia, a flow that is far from the last one may lie on another branch.
      if (point.density > 0)
        control.trust_radius = 0.5 * system.size(solution);
      const NewtonResult result = newton.solve(solution, control);
      has_state = result.status == NewtonResult::converged;
      if (has_state && given.kind == WarmStart::on_the_way)
        print_header();
      if (has_state)
      {
        goes_on ? continue_to_the_end() : finish();
        return true;
      }
      log.print("  From the last flow, " + describe(result.status) + ". Starting from rest:");
    }
    system.move_to({0, 0, 0, false, model.rheology->viscosity});
    return false;
  }

  void continue_to_the_end()
  {
    // A regularized rheology makes the many steps in the density cheap.
    const bool is_newtonian = point.rate_scale == 0;
    if (is_newtonian && point.regularization > settings.final_regularization)
      lower_regularization();
    check_equilibrium();
    if (point.density < model.density)
      raise_density();
    finish();
  }

  void finish()
  {
    if (point.rate_scale > 0)
      sharpen_rheology();
    check_equilibrium();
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
    print_header();
    solution = system.rest();
    const bool rough = model.density > 0;
    const double last = settings.final_regularization;
    point.regularization = last;
    point.walls_held = true;
    OperatingPoint next = point;
    next.walls_held = false;
    if (model.is_newtonian() && !measure_wall_stress(system.state(solution)).has_thresholds &&
        last == 0 && attempt(next, rough))
      return;

    release_walls(find_scales());
  }

  /// Go from the flow that sticks to the walls to that of the laws, with the scales in `next`.
  void release_walls(OperatingPoint next)
  {
    const bool rough = model.density > 0;
    const double last = settings.final_regularization;
    const bool has_kinks =
        next.rate_scale > 0 || measure_wall_stress(system.state(solution)).has_thresholds;
    if (has_kinks)
      next.regularization = settings.initial_regularization;

    // Tresca walls that all slip leave the Jacobian singular unless they are smoothed enough.
    if (attempt(next, rough || next.regularization > last))
      return;
    if (next.regularization >= 1 || !has_kinks)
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
    if (shear.energy_norm <= std::max(1e-3 * system.load(), system.target(solution, 0)))
    {
      polish();
      shear = mean_shear(system.state(solution));
    }
    const double error = 100 * system.target(solution, 1e-11);
    return shear.energy_norm > error ? shear.rate : 0;
  }

  /// Solve at `target`, from the last state. If that fails, keep the state and set `reason`.
  /// Stokes flow minimizes a convex energy, so Newton's line search reaches it from afar.
  bool attempt(const OperatingPoint target, const bool rough)
  {
    const OperatingPoint previous = point;
    system.move_to(target);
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
      offer(WarmStart::on_the_way)();
      return true;
    }
    system.move_to(previous);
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

  bool attempt_with(const double epsilon, const bool rough)
  {
    OperatingPoint next = point;
    next.regularization = epsilon;
    return attempt(next, rough);
  }

  /// Lower the regularization of a fluid whose viscosity at rest may be infinite, or zero: to the
  /// value that is given, else to 0 if the rheology allows that, else until the flow stops
  /// changing.
  void sharpen_rheology()
  {
    if (settings.final_regularization > 0)
      return sharpen_rheology_to(settings.final_regularization);
    if (point.regularization == 0 ||
        (!point.walls_sharp && !needs_regularization(*model.rheology, point.rate_scale) &&
         attempt_with(0, false)))
      return;

    // The first solve with the laws was a rough one.
    bool is_rough = !point.walls_sharp;
    point.walls_sharp |= !measure_wall_stress(system.state(solution)).has_thresholds;
    FluidPoints points{point};
    regularization = RegularizationControl(model, settings.regularization_aim)
                         .lower(points, {[&](const FluidPoints &next, const bool rough)
                                         {
                                           const bool converges = attempt(next[0], rough);
                                           is_rough &= !converges;
                                           return converges;
                                         },
                                         [&] { return measure_creep(system.state(solution)); }});
    if (regularization.error > 1e-2)
      stop(formatted("below the regularization %g, which still changes it by about %.2g %%",
                     point.regularization, 100 * regularization.error),
           reason);
    if (is_rough)
      require(point, false);
  }

  void sharpen_rheology_to(const double last)
  {
    // In decades, so that the values are round.
    double stride = 4;
    while (stride >= 1 && point.regularization > last)
    {
      const double decade = std::round(std::log10(point.regularization));
      const double next = std::max(std::pow(10., decade - stride), last);
      if (!attempt_with(next, next > last))
        stride = std::floor(std::min(stride, decade - std::log10(last)) / 2);
    }
    if (point.regularization > last)
      stop(formatted("on the way to regularization %g", last),
           reason + (system.fault.empty() ? " A larger Final regularization may converge." : ""));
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
    follow({move_to, reporter(), false, control_for(point.density < model.density),
            offer(WarmStart::on_the_way)},
           formatted("on the way to regularization %g", last),
           " A larger Final regularization may converge.");
  }

  void raise_density()
  {
    follow({[this, first = point.density](const double t)
            { point.density = (1 - t) * first + t * model.density; },
            reporter(), true, control_for(point.regularization > settings.final_regularization),
            offer(WarmStart::on_the_way)},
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
  StateListener listener;
  bool has_state = false;
  /// Why the last attempt() failed.
  std::string reason;
  std::string kept_state;
  RegularizationReport regularization;
  unsigned int reported_iterations = 0;
};
} // namespace

template <int dim>
SolveResult solve_steady(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                         const Spaces<dim> &spaces, FlowVector &solution, Log &log,
                         const std::optional<WarmStart> &from, const StateListener &listener)
{
  FlowSystem<dim> system(flow_case.model, spaces, plan.linear_method);
  system.allow_changeover(plan.changeover);
  SolveResult result =
      SteadySolver<dim>(system, flow_case.solver, solution, log, listener).run(from);
  if (system.linear_method() != plan.linear_method)
    log.print("  GMRES was slow on this mesh, so the direct solver took over.");
  return result;
}

template <int dim>
OperatingPoint find_flow_scales(FlowSystem<dim> &system, const SolverSettings &settings,
                                FlowVector &solution, const double least_rate)
{
  Log silent(system.state(solution).spaces.communicator(), nullptr);
  return SteadySolver<dim>(system, settings, solution, silent).find_scales(least_rate);
}

template <int dim>
std::optional<Creep> find_flow_with_laws(FlowSystem<dim> &system, const SolverSettings &settings,
                                         const OperatingPoint &scales, FlowVector &solution)
{
  Log silent(system.state(solution).spaces.communicator(), nullptr);
  return SteadySolver<dim>(system, settings, solution, silent).solve_without_convection(scales);
}

template std::optional<Creep> find_flow_with_laws(FlowSystem<2> &, const SolverSettings &,
                                                  const OperatingPoint &, FlowVector &);
template std::optional<Creep> find_flow_with_laws(FlowSystem<3> &, const SolverSettings &,
                                                  const OperatingPoint &, FlowVector &);
template SolveResult solve_steady(const FlowCase<2> &, const ResourcePlan &, const Spaces<2> &,
                                  FlowVector &, Log &, const std::optional<WarmStart> &,
                                  const StateListener &);
template SolveResult solve_steady(const FlowCase<3> &, const ResourcePlan &, const Spaces<3> &,
                                  FlowVector &, Log &, const std::optional<WarmStart> &,
                                  const StateListener &);
template OperatingPoint find_flow_scales(FlowSystem<2> &, const SolverSettings &, FlowVector &,
                                         double);
template OperatingPoint find_flow_scales(FlowSystem<3> &, const SolverSettings &, FlowVector &,
                                         double);
} // namespace slipflow::internal
