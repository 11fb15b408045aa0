#include <slipflow/adaptivity/marking.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/progress.h>
#include <slipflow/drivers/start_flow.h>
#include <slipflow/drivers/steady_simulation.h>
#include <slipflow/physics/data_checks.h>
#include <slipflow/physics/lumped_flow.h>

namespace slipflow::internal
{
template <int dim>
SteadySimulation<dim>::SteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator,
                                        Log &log)
    : Simulation<dim>(flow_case, communicator, log)
{
  if (!flow_case.start)
    return;
  flow->solution = flow_case.start->flow(*flow->spaces, true);
  earlier.start = flow_case.start->warm_start();
}

template <int dim>
void SteadySimulation<dim>::follow(SteadySimulation &other, const bool has_same_mesh)
{
  this->take_clock_of(other);
  earlier.total = other.result.total;
  // Without a tolerance, the cycles would refine the mesh further at each point.
  if (!has_same_mesh ||
      other.flow->spaces->n_polymer_components != flow->spaces->n_polymer_components ||
      (other.cycle > 1 && flow_case.adaptivity.tolerance == 0))
    return;
  earlier.start = {WarmStart::other_case, other.result.operating_point};
  this->replace_flow(std::move(other.flow));
}

template <int dim>
void SteadySimulation<dim>::go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow,
                                       const Json &progress)
{
  earlier.start = {progress.at("start").get<WarmStart::Kind>(), result.operating_point};
  earlier.total = result.total;
  cycle = progress.at("cycle");
  reported_cycle = progress.value("reported_cycle", 0U);
  if (static_cast<int>(stored_flow->own_mesh->n_global_levels()) <= coarsest_level)
    earlier.coarser = std::move(stored_flow);
  else
    this->replace_flow(std::move(stored_flow));
}

template <int dim>
const SolveResult &SteadySimulation<dim>::solve(const Observer<dim> &observer)
{
  stopped_by.clear();
  estimate.reset();
  cycle = earlier.start ? cycle : 1;
  reported_cycle = earlier.start ? reported_cycle : 0;
  const auto progress_at = [&](const WarmStart &from, const SolverWork &total)
  {
    Json progress = this->common_progress(from.point, total);
    progress["start"] = from.kind;
    progress["cycle"] = cycle;
    progress["reported_cycle"] = reported_cycle;
    return progress;
  };
  const auto offer =
      [&](const MeshedFlow<dim> &reached, const WarmStart &from, const SolverWork &total)
  { observer.offer(reached, progress_at(from, total)); };
  const bool is_resumed = earlier.start && earlier.start->kind != WarmStart::other_case;
  result =
      solve_coarse_to_fine<dim>(flow_case, plan, *flow, std::exchange(earlier, {}), offer, log);
  const WarmStart::Kind reached = result.failure.empty() ? WarmStart::guess : WarmStart::on_the_way;
  if (!result.failure.empty())
    result.failure += " The output holds " + result.kept_state + ".";

  for (const unsigned int first = cycle; result.failure.empty() && stopped_by.empty();)
  {
    // A resumed run must get beyond its checkpoint before it may stop again.
    if ((flow_case.adaptivity.estimates() || flow_case.sweep.is_on()) &&
        !(is_resumed && cycle == first))
      offer(*flow, {WarmStart::guess, result.operating_point}, result.total);
    check_flow();
    if (flow_case.adaptivity.estimates())
      estimate_error();
    if (!estimate)
      break;
    report_cycle(cycle == first);
    if (std::exchange(reported_cycle, cycle) != cycle)
      observer.add_row(summary());
    adapt();
  }
  // A run in time may start from these.
  if (result.failure.empty() && has_globals(flow->solution))
    this->keep_lumped_unknowns(LumpedFlow<dim>(state()).values(), 1);
  if (!result.operating_point.force_no_slip)
    observer.finish(*flow, progress_at({reached, result.operating_point}, result.total),
                    result.failure.empty());
  observer.add_fields(state(), estimate ? estimate->indicators : Vector<double>(), 0);
  return result;
}

template <int dim>
Json SteadySimulation<dim>::measures() const
{
  Json summary = Simulation<dim>::measures();
  summary["last_mesh"] = stored(result.last_mesh);
  const AdaptivitySettings &adaptivity = flow_case.adaptivity;
  if (estimate && adaptivity.goal)
    summary["goal"] = {{"value", estimate->goal_value},
                       {"estimated_relative_error", estimate->relative_error},
                       {"corrected_value", estimate->goal_value + estimate->goal_correction}};
  if (adaptivity.estimates())
  {
    Json &cycles = summary["adaptivity"];
    cycles["cycle"] = cycle;
    if (estimate)
    {
      cycles["estimated_relative_error"] = estimate->relative_error;
      cycles["regularization_error"] = estimate->regularization_error;
      cycles["geometry_error"] = flow_case.geometry_error;
    }
    if (adaptivity.tolerance > 0)
    {
      cycles["tolerance"] = adaptivity.tolerance;
      cycles["tolerance_reached"] = reached_tolerance();
    }
    if (!stopped_by.empty() || !result.failure.empty())
      cycles["stopped_by"] = result.failure.empty() ? stopped_by : "failure";
  }
  return summary;
}

template <int dim>
void SteadySimulation<dim>::check_flow()
{
  this->checks = {};
  this->survey_flow();
}

template <int dim>
void SteadySimulation<dim>::estimate_error()
{
  const unsigned int enrichment = flow_case.adaptivity.enrichment(dim);
  elements.extend_to(flow->spaces->degree_range().second + enrichment);
  const std::unique_ptr<Spaces<dim>> richer = enriched(*flow->spaces, elements, enrichment);
  const std::optional<Goal> &goal = flow_case.adaptivity.goal;
  const auto fail = [&](const std::string &reason)
  {
    result.failure = formatted(
        "in cycle %u, the error could not be estimated: %s The output holds that cycle's flow.",
        cycle, reason.c_str());
  };
  try
  {
    check_data(flow_case.model, *richer);
    estimate = goal ? estimate_goal_error(state(), *richer, *goal, flow_case.probes,
                                          plan.dual_method, plan.dual_changeover)
                    : estimate_flow_error(state(), *richer);
    if (!goal)
      estimate->regularization_error = result.regularization.error;
    estimate->relative_error += estimate->regularization_error + flow_case.geometry_error;
  }
  catch (const InputError &error)
  {
    fail(error.parameter() + ": " + error.what());
  }
  catch (const ConvergenceError &error)
  {
    fail(error.what());
  }
}

template <int dim>
void SteadySimulation<dim>::report_cycle(const bool is_first) const
{
  const bool has_goal = flow_case.adaptivity.goal.has_value();
  if (is_first)
    log.print(formatted("\n  %5s%10s%11s%9s%8s%8s%18s", "cycle", "cells", "unknowns", "degrees",
                        "Newton", "GMRES", "estimated error") +
              (has_goal ? formatted("%20s", "goal") : ""));
  const SolverWork &work = result.last_mesh;
  const Spaces<dim> &spaces = *flow->spaces;
  const auto [lowest, highest] = spaces.degree_range();
  log.print(formatted("  %5u%10.0f%11.0f%9s%8u%8u%18.2e", cycle,
                      static_cast<double>(spaces.triangulation.n_global_active_cells()),
                      static_cast<double>(spaces.dof_handler.n_dofs()),
                      formatted("%u-%u", lowest, highest).c_str(), work.newton_steps,
                      work.linear_iterations, estimate->relative_error) +
            (has_goal ? formatted("%20.11g", estimate->goal_value) : ""));
}

template <int dim>
bool SteadySimulation<dim>::reached_tolerance() const
{
  const double tolerance = flow_case.adaptivity.tolerance;
  return estimate && tolerance > 0 && estimate->relative_error <= tolerance;
}

template <int dim>
void SteadySimulation<dim>::adapt()
{
  const AdaptivitySettings &settings = flow_case.adaptivity;
  const auto stops = [&](const bool condition, const char *cause)
  {
    if (condition)
      stopped_by = cause;
    return condition;
  };
  if (stops(reached_tolerance(), "Tolerance") ||
      stops(settings.strategy == Strategy::none, "Strategy") ||
      stops(cycle >= settings.cycles, "Cycles") ||
      stops(settings.tolerance > 0 && flow_case.geometry_error > settings.tolerance &&
                estimate->relative_error < 1.3 * flow_case.geometry_error,
            "geometry"))
    return;

  const CellChanges changes = mark_cells(state(), estimate->indicators, settings, {coarsest_level});
  const bool refines =
      std::any_of(changes.begin(), changes.end(),
                  [](const auto &entry) {
                    return entry.second == CellChange::split || entry.second == CellChange::raise;
                  });
  if (stops(!on_any_rank(refines, flow->spaces->communicator()),
            settings.strategy == Strategy::p && estimate->relative_error > 0 ? "Maximum degree"
                                                                             : "nothing to refine"))
    return;

  std::unique_ptr<MeshedFlow<dim>> next = adapted_flow(*flow, state(), changes, elements);
  const std::optional<ResourcePlan> next_plan = plan_resources(flow_case, *next->spaces);
  if (stops(next->spaces->dof_handler.n_dofs() > settings.max_unknowns, "Maximum unknowns") ||
      stops(!next_plan, "memory"))
    return;
  plan = *next_plan;
  solve_on(std::move(next));
}

template <int dim>
void SteadySimulation<dim>::solve_on(std::unique_ptr<MeshedFlow<dim>> next)
{
  const auto fail = [&](const std::string &reason)
  {
    result.failure = formatted("in cycle %u, %s The output holds the flow of cycle %u.", cycle + 1,
                               reason.c_str(), cycle);
  };
  try
  {
    check_data(flow_case.model, *next->spaces);
  }
  catch (const InputError &error)
  {
    fail(error.parameter() + ": " + error.what());
    return;
  }

  // A goal may depend on the slow parts of the flow, and feel the regularization more than the
  // whole.
  WarmStart start{WarmStart::guess, result.operating_point};
  if (const double tolerance = flow_case.adaptivity.tolerance;
      tolerance > 0 && estimate->regularization_error > 0.2 * tolerance &&
      estimate->regularization_error > 0.1 * estimate->relative_error)
    start.point.regularization /= 100;
  const SolveResult own = solve_steady(flow_case, plan, *next->spaces, next->solution, log, start);
  result.total = result.total + own.total;
  if (!own.failure.empty())
  {
    fail(own.failure);
    return;
  }
  result.operating_point = own.operating_point;
  result.last_mesh = own.last_mesh;
  result.regularization = own.regularization;
  result.residual_sums = own.residual_sums;
  flow = std::move(next);
  estimate.reset();
  ++cycle;
}

template class SteadySimulation<2>;
template class SteadySimulation<3>;
} // namespace slipflow::internal
