#include <slipflow/base/text.h>
#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/diagnostics/wall_stress.h>
#include <slipflow/drivers/elastic_stages.h>
#include <slipflow/drivers/fluid_scales.h>
#include <slipflow/drivers/steady_solver.h>
#include <slipflow/drivers/steady_stages.h>

namespace slipflow::internal
{
namespace
{
/// The order of the stages by which a steady flow is reached.
template <int dim>
class SteadySolver
{
public:
  SteadySolver(FlowSystem<dim> &system, const SolverSettings &settings, FlowVector &solution,
               Log &log, StateListener listener = nullptr)
      : system(system), point(system.operating_point), model(system.model), settings(settings),
        solution(solution), log(log), stages(system, settings, solution, log, std::move(listener))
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
      return {error.what(), stages.kept_state, point, stages.work(), stages.work()};
    }
    if (settings.final_regularization > 0)
      regularization = RegularizationControl(model, 0).judge(measure_creep(system.state(solution)));
    regularization.error += fluidity_error;
    return {"",
            "",
            point,
            stages.work(),
            stages.work(),
            regularization,
            sums_of(model, stages.newton.final_residual())};
  }

  /// The flow without slip is linear. It gives the scales, a guess of where the walls slip, and a
  /// start for laws that have no friction at rest. A smoothed result depends on those scales, so it
  /// then needs the full accuracy.
  OperatingPoint find_scales(const double least_rate = 0)
  {
    point.force_no_slip = true;
    const double rate = match_newtonian_flow(
        *model.rheology, [&](const double viscosity)
        { return std::max(solve_without_slip(viscosity), model.is_newtonian() ? 0 : least_rate); });
    OperatingPoint next = point;
    next.force_no_slip = false;
    next.rate_scale = rate;
    next.stress_scale = measure_wall_stress(system.state(solution)).mean;
    return next;
  }

  /// From the flow of find_scales(), and its result.
  std::optional<Creep> solve_without_convection(const OperatingPoint &scales)
  {
    try
    {
      stages.has_state = true;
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
  /// The start's operating point, for the parameters as they are now.
  WarmStart updated(WarmStart from)
  {
    const double last = settings.final_regularization;
    const OperatingPoint given = from.point;
    if (from.kind == WarmStart::other_case && (!model.is_newtonian() || last > 0))
    {
      const FlowVector guess = solution;
      stages.print_header();
      from.point = find_scales();
      solution = guess;
      stages.has_state = false;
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
    from.point.elasticity = model.polymer.is_present() ? given.elasticity : 0;

    // The last decade of the fluidity is taken again, since it tells the error.
    const bool has_fluidity = from.point.is_elastic() && model.polymer.is_solid_at_rest();
    from.point.fluidity = !has_fluidity        ? 0
                          : given.fluidity > 0 ? std::min(10 * given.fluidity, 1.)
                                               : 1;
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
      NewtonControl control = stages.control_for(false);
      control.after_step = stages.offer(goes_on ? WarmStart::on_the_way : WarmStart::guess);
      // With inertia or elasticity, a flow that is far from the last one may lie on another branch.
      if (point.is_elastic())
        system.weigh_polymer(solution);
      if (point.density > 0 || point.is_elastic())
        control.trust_radius = 0.5 * system.size(solution);
      const NewtonResult result = stages.newton.solve(solution, control);
      stages.has_state = result.status == NewtonResult::converged;
      if (stages.has_state && given.kind == WarmStart::on_the_way)
        stages.print_header();
      if (stages.has_state)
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
    stages.check_equilibrium();
    if (point.density < model.density)
      raise_density();
    finish();
  }

  void finish()
  {
    if (point.rate_scale > 0)
      sharpen_rheology();
    stages.check_equilibrium();
    if (model.polymer.is_present())
      raise_elasticity(stages, system, solution);
    if (point.fluidity > 0)
      fluidity_error = lower_fluidity(stages, system, solution, settings.regularization_aim);
  }

  /// Reach Stokes flow with the case's laws, at the initial regularization if any needs one.
  void start()
  {
    stages.print_header();
    solution = system.rest();
    const bool rough = model.density > 0;
    const double last = settings.final_regularization;
    point.regularization = last;
    point.force_no_slip = true;
    OperatingPoint next = point;
    next.force_no_slip = false;
    if (model.is_newtonian() && !measure_wall_stress(system.state(solution)).has_thresholds &&
        last == 0 && stages.attempt(next, rough))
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
    if (stages.attempt(next, rough || next.regularization > last))
      return;
    if (next.regularization >= 1 || !has_kinks)
      stages.stop("at " + describe(next), stages.reason);
    next.regularization = 1;
    stages.require(next, true);
  }

  /// Solve for a Newtonian fluid that sticks to the walls. Returns its mean shear rate, or 0 if the
  /// model's fluid has the same flow.
  double solve_without_slip(const double viscosity)
  {
    if (std::exchange(stages.has_state, false))
      system.set_viscosity(viscosity);
    solution = system.rest();
    stages.require(point, settings.final_regularization == 0);
    if (model.is_newtonian())
      return 0;

    // A rigid motion has no stress in any fluid. The solver's error must not pass for shear.
    MeanShear shear = mean_shear(system.state(solution));
    if (shear.viscous_norm <= std::max(1e-3 * system.load(), system.target(solution, 0)))
    {
      stages.polish();
      shear = mean_shear(system.state(solution));
    }
    const double error = 100 * system.target(solution, 1e-11);
    return shear.viscous_norm > error ? shear.rate : 0;
  }

  bool attempt_with(const double epsilon, const bool rough)
  {
    OperatingPoint next = point;
    next.regularization = epsilon;
    return stages.attempt(next, rough);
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
                                           const bool converges = stages.attempt(next[0], rough);
                                           is_rough &= !converges;
                                           return converges;
                                         },
                                         [&] { return measure_creep(system.state(solution)); }});
    if (regularization.error > 1e-2)
      stages.stop(formatted("below the regularization %g, which still changes it by about %.2g %%",
                            point.regularization, 100 * regularization.error),
                  stages.reason);
    if (is_rough)
      stages.require(point, false);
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
      stages.stop(formatted("on the way to regularization %g", last),
                  stages.reason +
                      (system.fault.empty() ? " A larger Final regularization may converge." : ""));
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
    stages.follow({move_to, stages.reporter(), false,
                   stages.control_for(point.density < model.density),
                   stages.offer(WarmStart::on_the_way)},
                  formatted("on the way to regularization %g", last),
                  " A larger Final regularization may converge.");
  }

  void raise_density()
  {
    stages.follow(
        {[this, first = point.density](const double t)
         { point.density = (1 - t) * first + t * model.density; },
         stages.reporter(), true,
         stages.control_for(point.regularization > settings.final_regularization),
         stages.offer(WarmStart::on_the_way)},
        formatted("on the way to density %g", model.density),
        " The steady branch that starts at Stokes flow may end here, or need a finer mesh.");
  }

  FlowSystem<dim> &system;
  OperatingPoint &point;
  const FlowModel &model;
  const SolverSettings &settings;
  FlowVector &solution;
  Log &log;
  SteadyStages<dim> stages;
  RegularizationReport regularization;
  double fluidity_error = 0;
};
} // namespace

template <int dim>
SolveResult solve_steady(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                         const Spaces<dim> &spaces, FlowVector &solution, Log &log,
                         const std::optional<WarmStart> &from, const StateListener &listener,
                         const bool is_rough)
{
  FlowSystem<dim> system(flow_case.model, spaces, plan.linear_method);
  system.allow_changeover(plan.changeover);
  SolverSettings settings = flow_case.solver;
  if (is_rough)
    settings.tolerance = std::max(settings.tolerance, NewtonControl::rough_tolerance);
  SolveResult result = SteadySolver<dim>(system, settings, solution, log, listener).run(from);
  if (const std::string news = system.take_news(); !news.empty())
    log.print("  " + news);
  return result;
}

template <int dim>
OperatingPoint find_flow_scales(FlowSystem<dim> &system, const SolverSettings &settings,
                                FlowVector &solution, const double least_rate)
{
  Log silent(system.spaces.communicator(), nullptr);
  return SteadySolver<dim>(system, settings, solution, silent).find_scales(least_rate);
}

template <int dim>
std::optional<Creep> find_flow_with_laws(FlowSystem<dim> &system, const SolverSettings &settings,
                                         const OperatingPoint &scales, FlowVector &solution)
{
  Log silent(system.spaces.communicator(), nullptr);
  return SteadySolver<dim>(system, settings, solution, silent).solve_without_convection(scales);
}

SLIPFLOW_INSTANTIATE(find_flow_with_laws);
SLIPFLOW_INSTANTIATE(solve_steady);
SLIPFLOW_INSTANTIATE(find_flow_scales);
} // namespace slipflow::internal
