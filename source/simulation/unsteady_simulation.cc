#include <slipflow/adaptivity/estimators.h>
#include <slipflow/adaptivity/marking.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/flow/data_checks.h>
#include <slipflow/flow/mean_shear.h>
#include <slipflow/flow/new_level.h>
#include <slipflow/output/measurements.h>
#include <slipflow/simulation/fluid_scales.h>
#include <slipflow/simulation/progress.h>
#include <slipflow/simulation/start_flow.h>
#include <slipflow/simulation/time_report.h>
#include <slipflow/simulation/unsteady_simulation.h>
#include <slipflow/solvers/time_weights.h>

namespace slipflow::internal
{
namespace
{
/// The root mean square over the nodes.
template <int dim>
double mean_speed(const FlowVector &flow)
{
  const FieldVector &velocity = flow.block(velocity_block);
  return velocity.l2_norm() * std::sqrt(dim / static_cast<double>(velocity.size()));
}

/// The error names the time.
template <int dim>
void check_data_at(const FlowModel<dim> &model, const Spaces<dim> &spaces, const double time,
                   const double typical_speed = 0)
{
  try
  {
    check_data(model, spaces, time, typical_speed);
  }
  catch (const InputError &error)
  {
    throw InputError(error.parameter(), formatted("at t = %g, ", time) + error.what());
  }
}

bool have_same_sizes(const WallStates &first, const WallStates &second)
{
  return std::equal(first.begin(), first.end(), second.begin(), second.end(),
                    [](const auto &one, const auto &other)
                    { return one.second.values.size() == other.second.values.size(); });
}
} // namespace

template <int dim>
UnsteadySimulation<dim>::UnsteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator,
                                            Log &log,
                                            const typename Simulation<dim>::Preparation &prepare)
    : Simulation<dim>(flow_case, communicator, log, prepare), control(flow_case.time),
      regularization(flow_case.model, flow_case.solver.regularization_aim,
                     // Creep would add up in the shape of an interface.
                     flow_case.droplet || flow_case.two_phase
                         ? flow_case.solver.regularization_aim / flow_case.time.end
                         : std::numeric_limits<double>::infinity())
{
  for (const double time : StepSolver<dim>::sample_times(flow_case.time.end))
    check_data_at(flow_case.model, *flow->spaces, time);
  flow->solution = flow_case.start ? flow_case.start->flow(*flow->spaces)
                                   : initial_flow(flow_case.model, *flow->spaces);
}

template <int dim>
void UnsteadySimulation<dim>::complete_operating_point(const FlowModel<dim> &model,
                                                       OperatingPoint &point) const
{
  point.density = model.density;
  point.walls_sharp = flow_case.solver.final_regularization == 0;
  if (model.is_newtonian())
    point.viscosity = model.rheology->viscosity;
  if (model.is_newtonian() || !point.walls_sharp)
    point.regularization = flow_case.solver.final_regularization;
  // A fluid that comes to rest needs a finite viscosity there.
  else if (point.regularization == 0)
    point.regularization = needs_regularization(*model.rheology, point.rate_scale) ? 1e-6 : 1e-10;
}

template <int dim>
bool UnsteadySimulation<dim>::controls_regularization() const
{
  return flow_case.solver.final_regularization == 0 &&
         result.operating_point.rate_scale + this->surrounding_point.rate_scale > 0;
}

template <int dim>
OperatingPoint UnsteadySimulation<dim>::find_scales()
{
  FlowVector typical = flow->spaces->make_vector();
  OperatingPoint point = solver->find_scales(flow->solution, typical);
  // Near its yield stress, a fluid is slower than the Newtonian one by any factor.
  if (flow_case.solver.final_regularization == 0 && point.rate_scale > 0 &&
      needs_regularization(*flow_case.model.rheology, point.rate_scale))
    if (const std::optional<Creep> creep = solver->find_typical_flow(point, typical);
        creep && creep->flow_power > 0)
    {
      regularization.state.largest_power = creep->flow_power;
      point.rate_scale = std::max(creep->fluids[0].typical_rate, mean_shear(state()).rate);
      point.viscosity = reference_viscosity(*flow_case.model.rheology, point.rate_scale);
    }
  // Lest the first steps from rest be measured against next to nothing.
  control.state.speed = std::max(mean_speed<dim>(flow->solution), 1e-2 * mean_speed<dim>(typical));
  return point;
}

template <int dim>
void UnsteadySimulation<dim>::raise_to_driven_scales(const FlowModel<dim> &model,
                                                     OperatingPoint &point)
{
  if (model.is_newtonian() || flow_case.solver.final_regularization > 0)
    return;
  try
  {
    FlowVector driven = flow->spaces->make_vector();
    StepSolver<dim> alone(flow_case, model, plan, *flow->spaces, log);
    point.rate_scale =
        std::max(point.rate_scale, alone.find_scales(flow->solution, driven).rate_scale);
  }
  catch (const ConvergenceError &)
  {
    // The first step reports what is wrong with the case.
  }
  point.viscosity = reference_viscosity(*model.rheology, point.rate_scale);
}

template <int dim>
void UnsteadySimulation<dim>::follow_mesh()
{
  solver = std::make_unique<StepSolver<dim>>(flow_case, flow_case.model, plan, *flow->spaces, log);
}

template <int dim>
void UnsteadySimulation<dim>::start()
{
  result.operating_point = find_scales();
  result.operating_point.time = 0;
  result.operating_point.mass = 0;
  complete_operating_point(flow_case.model, result.operating_point);
  flow->wall_states = {wall_states_of(state())};
  next_points = this->fluid_points();
  first_rate_scales = {next_points[0].rate_scale, next_points[1].rate_scale};
}

template <int dim>
Json UnsteadySimulation<dim>::progress() const
{
  Json own = this->common_progress(result.operating_point, result.total);
  own["time_stepping"] = stored(control.state);
  own["largest_norm"] = largest_norm;
  own["checks"] = stored(this->checks);
  own["regularization"] = stored(regularization.state);
  own["first_rate_scales"] = first_rate_scales;
  own["next_points"] = {stored(next_points[0]), stored(next_points[1])};
  if (error_in_space)
    own["error_in_space"] = *error_in_space;
  return own;
}

template <int dim>
void UnsteadySimulation<dim>::go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow,
                                         const Json &progress)
{
  control.state = restored<StepControl::State>(progress.at("time_stepping"));
  if (control.time() > flow_case.time.end)
    throw InputError(
        "Time/End",
        formatted("the checkpoint is at the later time %g. Give that or more.", control.time()));
  largest_norm = progress.at("largest_norm");
  if (progress.contains("error_in_space"))
    error_in_space = progress.at("error_in_space").get<double>();
  this->replace_flow(std::move(stored_flow));
  complete_operating_point(flow_case.model, result.operating_point);
  this->checks = restored<SelfChecks>(progress.value("checks", Json::object()));
  regularization.state =
      restored<RegularizationControl::State>(progress.value("regularization", Json::object()));
  result.regularization.is_at_rest = regularization.state.is_at_rest;
  next_points = this->fluid_points();
  first_rate_scales = progress.value(
      "first_rate_scales", std::array{next_points[0].rate_scale, next_points[1].rate_scale});
  for (unsigned int fluid = 0;
       fluid < (flow_case.two_phase ? 2 : 1) && progress.contains("next_points"); ++fluid)
  {
    next_points[fluid] = restored<OperatingPoint>(progress["next_points"][fluid]);
    complete_operating_point(flow_case.model.fluid(fluid), next_points[fluid]);
  }
  if (on_any_rank(!have_same_sizes(flow->wall_states[0], wall_states_of(state())),
                  flow->spaces->communicator()))
    throw InputError("Shared libraries",
                     "a wall law has another number of state variables than in the checkpoint. "
                     "Load the plugin with which that was written.");
  past.emplace(past_for(control.time(), 1));
}

template <int dim>
Past UnsteadySimulation<dim>::past_for(const double time, const unsigned int first) const
{
  std::vector<double> times{time};
  std::vector<const FlowVector *> solutions;
  std::vector<const WallStates *> walls;
  for (unsigned int level = first; level < first + 2 && level < flow->wall_states.size(); ++level)
  {
    times.push_back(control.state.times[level]);
    solutions.push_back(flow->levels()[level]);
    walls.push_back(&flow->wall_states[level]);
  }
  return {derivative_weights(times), solutions, walls};
}

template <int dim>
FlowVector UnsteadySimulation<dim>::predict(const double time) const
{
  std::vector<double> times = control.state.times;
  times.resize(std::max(control.state.n_smooth, 1U));
  const std::vector<double> weights = extrapolation_weights(times, time);
  FlowVector sum = flow->spaces->make_vector();
  for (unsigned int level = 0; level < weights.size(); ++level)
    sum.add(weights[level], *flow->levels()[level]);
  return sum;
}

template <int dim>
void UnsteadySimulation<dim>::require_data(const Spaces<dim> &spaces, const double time) const
{
  try
  {
    check_data_at(flow_case.model, spaces, time, control.state.speed);
  }
  catch (const InputError &error)
  {
    throw ConvergenceError(error.parameter() + ": " + error.what());
  }
}

template <int dim>
typename UnsteadySimulation<dim>::Attempt
UnsteadySimulation<dim>::attempt_step(FluidPoints &points, Past &next_past,
                                      const FlowVector *const guess)
{
  require_data(*flow->spaces, points[0].time);
  FlowVector deviation = predict(points[0].time);
  FlowVector solution = guess != nullptr ? *guess : deviation;
  if (std::string failure = solver->solve(solution, points[0], next_past, control.state.speed);
      !failure.empty())
    return {failure, solution};
  deviation -= solution;
  return {"",
          solution,
          mean_speed<dim>(deviation),
          mean_speed<dim>(solution),
          nullptr,
          solver->residual_sums()};
}

template <int dim>
typename UnsteadySimulation<dim>::Attempt
UnsteadySimulation<dim>::attempt_regularized_step(FluidPoints &points, Past &next_past,
                                                  RegularizationReport &report)
{
  // The first instants from rest are next to nothing, and would need a resting rate that is smaller
  // still.
  regularization.least_share =
      std::clamp(std::pow(1e-3 * flow_case.time.end / points[0].time, 2), 1e-4, 1.);
  Attempt attempt = attempt_step(points, next_past, nullptr);
  const auto measure = [&]
  {
    return measure_creep(
        this->state_of(attempt.solution, points, &next_past, attempt.second_fluid));
  };
  if (!controls_regularization())
  {
    if (attempt.failure.empty() && flow_case.solver.final_regularization > 0)
      report = regularization.judge(measure());
    return attempt;
  }

  if (!attempt.failure.empty())
  {
    // The flow may have outgrown its resting rate within the step.
    for (const unsigned int fluid : {0, 1})
      if (OperatingPoint &point = points[fluid]; point.rate_scale > 0)
      {
        point.rate_scale = std::max(point.rate_scale, first_rate_scales[fluid]);
        point.viscosity =
            reference_viscosity(*flow_case.model.fluid(fluid).rheology, point.rate_scale);
        point.regularization = 1e-2;
      }
    attempt = attempt_step(points, next_past, nullptr);
    if (!attempt.failure.empty())
      return attempt;
  }
  bool is_current = true;
  const double first_deviation = attempt.deviation;
  const auto solve = [&](FluidPoints next, bool /*rough*/)
  {
    log.record(formatted("    with the resting rate %.3g",
                         std::max(next[0].resting_rate(), next[1].resting_rate())));
    Attempt sharper = attempt_step(next, next_past, &attempt.solution);
    is_current = sharper.failure.empty();
    if (is_current)
      attempt = std::move(sharper);
    return is_current;
  };
  report = regularization.lower(points, {solve, measure});
  // A mesh or an interface is where the last attempt has left it.
  if (!is_current)
    attempt = attempt_step(points, next_past, &attempt.solution);
  // A change of the regularization is no error of the step.
  attempt.deviation = std::min(attempt.deviation, first_deviation);
  return attempt;
}

template <int dim>
bool UnsteadySimulation<dim>::try_step()
{
  FluidPoints points = next_points;
  const double time = control.next_time();
  Past next_past = past_for(time, 0);
  for (OperatingPoint &point : points)
  {
    point.time = time;
    point.mass = point.density * next_past.rate_factor;
  }
  log.record(formatted("    to t = %.10g", time));
  RegularizationReport report;
  const auto [failure, solution, deviation, size, second_fluid, residual_sums] =
      attempt_regularized_step(points, next_past, report);
  result.total = result.total + take_work();
  if (!failure.empty())
  {
    log.record("    rejected: " + failure);
    if (!control.shorten(0.25))
      throw ConvergenceError(formatted("even in a step of %g, ", time - control.time()) + failure);
    return false;
  }

  WallStates walls = wall_states_of(this->state_of(solution, points, &next_past, second_fluid));
  // Creep is no flow whose changes the steps should follow.
  if (!control.accept(report.is_at_rest && result.regularization.is_at_rest ? 0 : deviation, size))
    return false;

  flow->earlier.insert(flow->earlier.begin(), flow->solution);
  flow->earlier.resize(control.state.times.size() - 1);
  flow->solution = solution;
  flow->wall_states.insert(flow->wall_states.begin(), std::move(walls));
  flow->wall_states.resize(control.state.times.size());
  result.operating_point = points[0];
  this->surrounding_point = points[1];
  result.regularization = report;
  result.residual_sums = residual_sums;
  this->checks.regularization_error = std::max(this->checks.regularization_error, report.error);
  // The earlier levels lie on another curve, by as much as the regularization has changed the flow.
  for (const unsigned int fluid : {0, 1})
    if (flow_case.time.step == 0 &&
        points[fluid].resting_rate() != next_points[fluid].resting_rate())
      control.state.n_smooth = 1;
  next_points = points;
  if (controls_regularization())
    regularization.finish_step(next_points);
  else
    regularization.remember_power();
  past.emplace(next_past);
  return true;
}

template <int dim>
void UnsteadySimulation<dim>::run_steps(const Observer<dim> &observer)
{
  const double end = flow_case.time.end;
  const AdaptivitySettings &adaptivity = flow_case.adaptivity;
  TimeReport report(control, end, result.total, log);
  while (control.time() < end)
  {
    const bool is_accepted = try_step();
    finish_step(is_accepted);
    if (!is_accepted)
      continue;
    const bool estimates =
        adaptivity.estimates() && flow->phases.empty() &&
        (control.state.steps % adaptivity.interval == 0 || control.time() == end);
    const Vector<double> indicators = estimates ? estimate_error() : Vector<double>();
    const bool is_output =
        flow_case.time.passes_output_time(control.state.times[1], control.time());
    if (is_output)
      this->survey_flow();
    const Json row = summary();
    this->checks.mass_imbalance = row["checks"]["mass_imbalance"];
    observer.add_row(row);
    if (is_output)
      observer.add_fields(state(), indicators, control.time());
    report.after_step(is_output,
                      static_cast<double>(flow->spaces->triangulation.n_global_active_cells()),
                      result.total);
    if (is_finished(row) || control.time() == end)
    {
      if (!is_output)
        this->survey_flow();
      return;
    }
    adapt(indicators, estimates && adaptivity.strategy != Strategy::none);
    observer.offer(*flow, progress());
  }
}

template <int dim>
const SolveResult &UnsteadySimulation<dim>::solve(const Observer<dim> &observer)
{
  result.failure.clear();
  follow_mesh();
  try
  {
    if (control.state.steps == 0)
    {
      start();
      observer.add_fields(state(), {}, 0);
    }
    run_steps(observer);
  }
  catch (const ConvergenceError &error)
  {
    finish_step(false);
    result.failure = formatted(
        "the flow could not be followed beyond t = %g: %s The output holds the flow at that time.",
        control.time(), error.what());
  }

  if (control.state.steps > 0)
    observer.finish(*flow, progress(), result.failure.empty());
  observer.add_fields(state(), {}, control.time());
  return result;
}

template <int dim>
Vector<double> UnsteadySimulation<dim>::estimate_error()
{
  elements.extend_to(flow->spaces->degree_range().second + 1);
  const std::unique_ptr<Spaces<dim>> richer = enriched(*flow->spaces, elements, 1);
  require_data(*richer, control.time());
  const ErrorEstimate estimate = estimate_flow_error(state(), *richer);
  largest_norm = std::max(largest_norm, estimate.norm);
  // A fluid at rest has no norm.
  error_in_space =
      estimate.relative_error * (estimate.norm > 0 ? estimate.norm / largest_norm : 1) +
      result.regularization.error + flow_case.geometry_error;
  return estimate.indicators;
}

template <int dim>
void UnsteadySimulation<dim>::adapt(const Vector<double> &indicators, const bool has_estimate)
{
  const AdaptivitySettings &settings = flow_case.adaptivity;
  MPI_Comm communicator = flow->spaces->communicator();
  MarkingLimits limits{coarsest_level,
                       coarsest_level + static_cast<int>(std::min(settings.cycles, 100U)) - 1,
                       !has_estimate || *error_in_space > settings.tolerance};
  // A tenth of a cell's fair share of the squared tolerance.
  if (has_estimate)
    limits.negligible = 0.1 * std::pow(settings.tolerance / std::max(*error_in_space, 1e-100), 2) *
                        Utilities::MPI::sum<double>(indicators.l1_norm(), communicator) /
                        static_cast<double>(flow->spaces->triangulation.n_global_active_cells());
  const auto marked = [&]
  { return has_estimate ? mark_cells(state(), indicators, settings, limits) : CellChanges(); };
  CellChanges changes = marked();
  add_changes(changes);
  if (!on_any_rank(!changes.empty(), communicator))
    return;

  std::unique_ptr<MeshedFlow<dim>> next = changed_flow(*flow, changes, elements);
  if (!fits(*next->spaces))
  {
    limits.refines = false;
    next = changed_flow(*flow, marked(), elements);
  }
  // Siblings and neighbours may have undone all the coarsening.
  if (!limits.refines && next->spaces->cell_counts() == flow->spaces->cell_counts())
    return;
  move_to_mesh(std::move(next));
  control.state.n_smooth = 0;
}

template <int dim>
bool UnsteadySimulation<dim>::fits(const Spaces<dim> &spaces) const
{
  const bool is_small = spaces.dof_handler.n_dofs() <= flow_case.adaptivity.max_unknowns &&
                        plan_resources(flow_case, spaces);
  if (!is_small)
    log.record("    A finer mesh would pass Maximum unknowns or the memory.");
  return is_small;
}

template <int dim>
void UnsteadySimulation<dim>::move_to_mesh(std::unique_ptr<MeshedFlow<dim>> next)
{
  solver.reset();
  // What follow_mesh() replaces may still refer to it.
  const std::unique_ptr<MeshedFlow<dim>> last = std::move(flow);
  this->replace_flow(std::move(next));
  past.emplace(past_for(control.time(), 1));
  follow_mesh();
}

template <int dim>
void UnsteadySimulation<dim>::add_measures(Json &summary) const
{
  summary["kinetic_energy"] = kinetic_energy(state());
}

template <int dim>
Json UnsteadySimulation<dim>::measures() const
{
  Json summary = Simulation<dim>::measures();
  add_measures(summary);
  const StepControl::State &steps = control.state;
  summary["time_stepping"] = {{"steps", steps.steps},
                              {"rejected_steps", steps.rejected_steps},
                              {"step", steps.steps > 0 ? steps.times[0] - steps.times[1] : 0}};
  if (!error_in_space)
    return summary;
  const double tolerance = flow_case.adaptivity.tolerance;
  summary["adaptivity"] = {{"estimated_relative_error", *error_in_space},
                           {"tolerance", tolerance},
                           {"tolerance_reached", *error_in_space <= tolerance}};
  return summary;
}

template class UnsteadySimulation<2>;
template class UnsteadySimulation<3>;
} // namespace slipflow::internal
