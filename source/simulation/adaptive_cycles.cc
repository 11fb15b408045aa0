#include <slipflow/adaptivity/marking.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/flow/data_checks.h>
#include <slipflow/simulation/coarse_to_fine.h>
#include <slipflow/simulation/steady_simulation.h>

// The members of SteadySimulation that solve.
namespace slipflow::internal
{
template <int dim>
const SteadyResult &SteadySimulation<dim>::solve(const std::function<void()> &after_cycle)
{
  history.clear();
  stopped_by.clear();
  estimate.reset();
  cycle = 1;
  solve_from_rest();
  while (result.failure.empty() && stopped_by.empty() && flow_case.adaptivity.estimates())
  {
    estimate_error();
    if (!estimate)
      break;
    report_cycle();
    history.push_back(summary());
    if (after_cycle)
      after_cycle();
    adapt();
  }
  return result;
}

template <int dim>
void SteadySimulation<dim>::solve_from_rest()
{
  log.print("");
  result = solve_coarse_to_fine(flow_case, plan, *flow, log);
  if (!result.failure.empty())
    result.failure += " The output holds " + result.kept_state + ".";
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
    estimate =
        goal ? estimate_goal_error(state(), *richer, *goal, flow_case.probes, plan.dual_method)
             : estimate_flow_error(state(), *richer);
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
void SteadySimulation<dim>::report_cycle() const
{
  const bool has_goal = flow_case.adaptivity.goal.has_value();
  if (cycle == 1)
    log.print(formatted("\n  %5s%10s%11s%9s%8s%8s%18s", "cycle", "cells", "unknowns", "degrees",
                        "Newton", "GMRES", "estimated error") +
              (has_goal ? formatted("%20s", "goal") : ""));
  const SolverWork &work = cycle == 1 ? result.total : result.last_mesh;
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
      stops(cycle == settings.cycles, "Cycles"))
    return;

  const CellChanges changes = mark_cells(state(), estimate->indicators, settings, coarsest_level);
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

  const SteadyResult own =
      solve_steady(flow_case, plan, *next->spaces, next->solution, log, result.operating_point)
          .after(result);
  if (!own.failure.empty())
  {
    result.total = own.total;
    fail(own.failure);
    return;
  }
  result = own;
  flow = std::move(next);
  estimate.reset();
  ++cycle;
}

template const SteadyResult &SteadySimulation<2>::solve(const std::function<void()> &);
template const SteadyResult &SteadySimulation<3>::solve(const std::function<void()> &);
} // namespace slipflow::internal
