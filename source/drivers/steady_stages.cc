#include <slipflow/diagnostics/elasticity.h>
#include <slipflow/drivers/steady_stages.h>

namespace slipflow::internal
{
std::string describe(const OperatingPoint &point)
{
  if (point.force_no_slip)
    return "Newtonian Stokes flow that sticks to the walls";
  return formatted("regularization %g and density %g", point.regularization, point.density);
}

template <int dim>
SolverWork SteadyStages<dim>::work() const
{
  return {newton.total_steps(), system.linear_iterations(), system.linearized().products};
}

template <int dim>
std::function<void()> SteadyStages<dim>::offer(const WarmStart::Kind kind)
{
  return [this, kind]
  {
    if (listener && !point.force_no_slip)
      listener({kind, point}, work());
  };
}

template <int dim>
void SteadyStages<dim>::print_header()
{
  if (system.n_free_motions() > 0)
    log.print(formatted(
        "  No boundary resists %u rigid motion(s); the flow is given no momentum in them.",
        system.n_free_motions()));
  log.print(formatted("  %14s%12s%s%8s%8s", "regularization", "density",
                      system.model.polymer.is_present() ? "  relaxation" : "", "Newton", "GMRES"));
  reported_iterations = system.linear_iterations();
}

template <int dim>
NewtonControl SteadyStages<dim>::control_for(const bool rough) const
{
  NewtonControl control;
  control.tolerance = settings.tolerance;
  control.rough = rough;
  return control;
}

template <int dim>
bool SteadyStages<dim>::attempt(const OperatingPoint target, const bool rough)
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

template <int dim>
void SteadyStages<dim>::require(const OperatingPoint target, const bool rough)
{
  if (!attempt(target, rough))
    stop("at " + describe(target), reason);
}

template <int dim>
void SteadyStages<dim>::follow(const Path &path, const std::string &where,
                               const std::string &advice)
{
  system.fault.clear();
  if (const auto status = follow_path(system, newton, path, solution);
      status != NewtonResult::converged)
    stop(where, explain(status) + (system.fault.empty() ? advice : ""));
}

template <int dim>
void SteadyStages<dim>::check_equilibrium()
{
  if (const double excess = system.unbalanced_load(solution);
      excess > FlowSystem<dim>::balance_tolerance)
  {
    polish();
    kept_state = "the flow without that part of the load, at " + describe(point);
    throw ConvergenceError(formatted(
        "there is no steady flow: %.2g %% of the load drives a rigid motion that no boundary "
        "resists. Give a wall some friction, or balance the load.",
        100 * excess));
  }
}

template <int dim>
void SteadyStages<dim>::polish()
{
  NewtonControl control = control_for(false);
  control.max_steps = 10;
  if (FlowVector polished = solution;
      has_state && newton.solve(polished, control).status == NewtonResult::converged)
    solution = polished;
}

template <int dim>
void SteadyStages<dim>::stop(const std::string &where, const std::string &why)
{
  polish();
  kept_state = has_state ? "the last converged state: " + describe_state() : "the fluid at rest";
  throw ConvergenceError("the flow did not converge " + where + ": " + why);
}

template <int dim>
std::function<void(const NewtonResult &)> SteadyStages<dim>::reporter()
{
  return [this](const NewtonResult &result) { report(result); };
}

template <int dim>
std::string SteadyStages<dim>::describe_state() const
{
  if (!system.model.polymer.is_present() || point.force_no_slip)
    return describe(point);
  const PolymerMeasures polymer = measure_polymer(system.state(solution));
  return describe(point) +
         formatted(", with the relaxation time %.4g and the Weissenberg number %.3g",
                   polymer.relaxation_time, polymer.weissenberg_number);
}

template <int dim>
std::string SteadyStages<dim>::explain(const NewtonResult::Status status) const
{
  if (!system.fault.empty())
    return system.fault + ".";
  const bool gmres_failed = status == NewtonResult::linear_solver_failed &&
                            system.linear_method() != LinearMethod::direct;
  return describe(status) + (gmres_failed ? ". The direct Linear solver may get further." : ".");
}

template <int dim>
void SteadyStages<dim>::report(const NewtonResult &result)
{
  const unsigned int iterations = system.linear_iterations();
  const Polymer &polymer = system.model.polymer;
  log.print(formatted(
      "  %14s%12.6g%s%8u%8u%s",
      point.force_no_slip
          ? "walls held"
          : formatted("%.3g", std::max(point.regularization, point.fluidity)).c_str(),
      point.density,
      polymer.is_present() ? formatted("%12.6g", point.elasticity * polymer.longest_time()).c_str()
                           : "",
      result.steps, iterations - std::exchange(reported_iterations, iterations),
      result.status == NewtonResult::converged
          ? ""
          : ("  rejected: " + describe(result.status)).c_str()));
}

template class SteadyStages<2>;
template class SteadyStages<3>;
} // namespace slipflow::internal
