#include <slipflow/adaptivity/estimators.h>
#include <slipflow/adaptivity/marking.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/diagnostics/wall_averages.h>
#include <slipflow/drivers/fluid_scales.h>
#include <slipflow/drivers/progress.h>
#include <slipflow/drivers/start_flow.h>
#include <slipflow/drivers/step_scales.h>
#include <slipflow/drivers/time_report.h>
#include <slipflow/drivers/unsteady_simulation.h>
#include <slipflow/output/measurements.h>
#include <slipflow/physics/data_checks.h>
#include <slipflow/physics/lumped_flow.h>
#include <slipflow/physics/new_level.h>
#include <slipflow/solvers/time_weights.h>

namespace slipflow::internal
{
namespace
{
/// The root mean square over the nodes.
double mean_speed(const FlowVector &flow, const unsigned int n_components)
{
  const FieldVector &velocity = flow.block(velocity_block);
  return velocity.l2_norm() * std::sqrt(n_components / static_cast<double>(velocity.size()));
}

/// The error names the time.
template <int dim>
void check_data_at(const FlowModel &model, const Spaces<dim> &spaces, const double time,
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
  for (const double time : sample_times(flow_case.time.end))
    check_data_at(flow_case.model, *flow->spaces, time);
  flow->solution = flow_case.start ? flow_case.start->flow(*flow->spaces, !flow_case.two_phase)
                                   : initial_flow(flow_case.model, *flow->spaces);
  // A table that ends too early is refused now.
  if (flow_case.has_tables)
    check_data_at(flow_case.model, *flow->spaces, flow_case.time.end);
  for (unsigned int i = 0; i < flow_case.model.lumped_boundaries.size(); ++i)
  {
    const auto unknowns = lumped_unknowns(flow_case.model, i);
    for (std::size_t j = 0; j < unknowns.size(); ++j)
    {
      const std::string name = this->lumped_name(i, j);
      flow->scalars[name] = {flow_case.start ? flow_case.start->scalar(name, unknowns[j].second)
                                             : unknowns[j].second};
    }
  }
  resume_averages();
}

template <int dim>
void UnsteadySimulation<dim>::resume_averages()
{
  // A droplet's wall moves with its mesh.
  if (flow_case.droplet)
    return;
  const double from = flow_case.average_from;
  std::vector<double> &asked = flow->scalars[names::average_from];
  if (flow->wall_averages && asked.at(0) == from)
    return;
  if (flow->wall_averages && from < control.time())
    throw InputError("Output/Average from",
                     formatted("the checkpoint at t = %g has the averages from %g. Give that, or a "
                               "time that is still to come.",
                               control.time(), asked[0]));
  asked = {from};
  flow->scalars[names::averaged_since] = {std::max(from, control.time())};
  flow->wall_averages.emplace();
}

template <int dim>
double UnsteadySimulation<dim>::lumped_deviation(const FlowVector &difference,
                                                 const FlowVector &solution)
{
  const std::vector<double> differences = globals_of(difference);
  const std::vector<double> pressures = globals_of(solution);
  double largest = 0;
  // The others follow the flow at once.
  for (unsigned int i = 0; i < pressures.size(); ++i)
    if (!lumped_unknowns(flow_case.model, i).empty())
    {
      control.state.pressure = std::max(control.state.pressure, std::abs(pressures[i]));
      largest = std::max(largest, std::abs(differences[i]));
    }
  if (largest == 0)
    return 0;
  // A capacitor may drain while nothing flows.
  control.state.speed = std::max(control.state.speed, 1e-100);
  const double viscous_stress = flow_case.model.total_viscosity(result.operating_point) *
                                control.state.speed / flow->spaces->domain.diameter();
  return largest / std::max(control.state.pressure, viscous_stress) * control.state.speed;
}

template <int dim>
double UnsteadySimulation<dim>::polymer_deviation(const FlowVector &difference,
                                                  const FlowVector &solution)
{
  if (!has_polymer(solution))
    return 0;
  const auto mean = [&](const FlowVector &vector)
  {
    return vector.block(polymer_block).l2_norm() *
           std::sqrt(flow_case.model.n_tensor_components() /
                     static_cast<double>(vector.block(polymer_block).size()));
  };

  // A stress may relax while nothing flows.
  StepControl::State &largest = control.state;
  largest.speed = std::max(largest.speed, 1e-100);
  largest.polymer = std::max(largest.polymer, mean(solution));
  const double viscous_stress =
      flow_case.model.polymer.viscosity() * largest.speed / flow->spaces->domain.diameter();
  return mean(difference) / std::max(largest.polymer, viscous_stress) * largest.speed;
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
  OperatingPoint point = find_step_scales(*flow_system, flow_case, flow->solution, typical);
  // Near its yield stress, a fluid is slower than the Newtonian one by any factor.
  if (flow_case.solver.final_regularization == 0 && point.rate_scale > 0 &&
      needs_regularization(*flow_case.model.rheology, point.rate_scale))
    if (const std::optional<Creep> creep =
            find_flow_with_laws(*flow_system, flow_case.solver, point, typical);
        creep && creep->flow_power > 0)
    {
      regularization.state.largest_power = creep->flow_power;
      set_rate_scale(*flow_case.model.rheology,
                     std::max(creep->fluids[0].typical_rate, mean_shear(state()).rate), point);
    }
  // Lest the first steps from rest be measured against next to nothing.
  control.state.speed = std::max(mean_speed(flow->solution, flow_case.model.n_components),
                                 1e-2 * mean_speed(typical, flow_case.model.n_components));
  for (const double pressure : globals_of(typical))
    control.state.pressure = std::max(control.state.pressure, 1e-2 * std::abs(pressure));
  return point;
}

template <int dim>
void UnsteadySimulation<dim>::follow_mesh()
{
  flow_system = std::make_unique<FlowSystem<dim>>(flow_case.model, *flow->spaces,
                                                  plan.linear_method, flow_case.model.density > 0);
  flow_system->allow_changeover(plan.changeover);
  solver = std::make_unique<StepSolver<dim>>(*flow_system, log);
}

template <int dim>
std::string UnsteadySimulation<dim>::solve_flow(FlowVector &solution, const OperatingPoint &point,
                                                const BdfHistory &next_history,
                                                const double typical_speed)
{
  flow_system->move_in_time(point, &next_history, typical_speed);
  flow_system->normalize(solution);
  std::string failure = solver->solve(solution, flow_case.solver.tolerance);
  if (failure.empty() &&
      flow_system->unbalanced_load(solution) > FlowSystem<dim>::balance_tolerance)
    return "the load drives a rigid motion that no boundary resists. Give the fluid a Density.";
  return failure;
}

template <int dim>
void UnsteadySimulation<dim>::start()
{
  result.operating_point = find_scales();
  result.operating_point.time = 0;
  result.operating_point.mass = 0;
  result.operating_point.lone_step = 0;
  result.operating_point.profiles.reset();
  complete_operating_point(flow_case.solver, flow_case.model, result.operating_point);
  flow->wall_states = {wall_states_of(state())};
  next_points = this->fluid_points();
  first_rate_scales = {next_points[0].rate_scale, next_points[1].rate_scale};
}

template <int dim>
Json UnsteadySimulation<dim>::progress() const
{
  Json own = this->common_progress(result.operating_point, result.total);
  own["time_stepping"] = stored(control.state);
  own["largest_norm"] = space_error.largest_norm;
  own["checks"] = stored(this->checks);
  own["regularization"] = stored(regularization.state);
  own["first_rate_scales"] = first_rate_scales;
  own["next_points"] = {stored(next_points[0]), stored(next_points[1])};
  if (space_error.error)
    own["error_in_space"] = *space_error.error;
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
  space_error.largest_norm = progress.at("largest_norm");
  if (progress.contains("error_in_space"))
    space_error.error = progress.at("error_in_space").get<double>();
  this->replace_flow(std::move(stored_flow));
  complete_operating_point(flow_case.solver, flow_case.model, result.operating_point);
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
    complete_operating_point(flow_case.solver, flow_case.model.fluid(fluid), next_points[fluid]);
  }
  if (on_any_rank(!have_same_sizes(flow->wall_states[0], wall_states_of(state())),
                  flow->spaces->communicator()))
    throw InputError("Shared libraries",
                     "a wall law has another number of state variables than in the checkpoint. "
                     "Load the plugin with which that was written.");
  for (unsigned int i = 0; i < flow_case.model.lumped_boundaries.size(); ++i)
    for (std::size_t j = 0; j < lumped_unknowns(flow_case.model, i).size(); ++j)
      if (flow->scalars.count(this->lumped_name(i, j)) == 0)
        throw InputError("Shared libraries",
                         "a lumped model has other unknowns than in the checkpoint. Load the "
                         "plugin with which that was written.");
  resume_averages();
  restore_history();
}

template <int dim>
void UnsteadySimulation<dim>::restore_history()
{
  history.emplace(history_for(control.time(), 1));
  result.operating_point.profiles =
      stored_profiles(flow_case.model, *flow->spaces, flow->wall_states[0]);
}

template <int dim>
BdfHistory UnsteadySimulation<dim>::history_for(const double time, const unsigned int first) const
{
  std::vector<double> times{time};
  std::vector<const FieldVector *> velocities;
  std::vector<const WallStates *> walls;
  for (unsigned int level = first; level < first + 2 && level < flow->wall_states.size(); ++level)
  {
    times.push_back(control.state.times[level]);
    velocities.push_back(&flow->field(names::velocity, level));
    walls.push_back(&flow->wall_states[level]);
  }
  const std::vector<double> weights = derivative_weights(times);
  BdfHistory own(weights, velocities, walls);
  if (has_polymer(flow->solution))
  {
    own.polymer_offsets.reinit(flow->field(names::polymer));
    for (unsigned int i = 0; i < velocities.size(); ++i)
      own.polymer_offsets.add(-weights[i + 1], flow->field(names::polymer, first + i));
  }
  for (unsigned int i = 0; i < flow_case.model.lumped_boundaries.size(); ++i)
  {
    std::vector<double> &last = own.last_lumped.emplace_back();
    std::vector<double> &offsets = own.lumped_offsets.emplace_back();
    for (std::size_t j = 0; j < lumped_unknowns(flow_case.model, i).size(); ++j)
    {
      const auto levels = flow->scalars.at(this->lumped_name(i, j)).begin() + first;
      last.push_back(*levels);
      offsets.push_back(-std::inner_product(weights.begin() + 1, weights.end(), levels, 0.));
    }
  }
  return own;
}

template <int dim>
FlowVector UnsteadySimulation<dim>::predict(const double time, const unsigned int n_levels) const
{
  std::vector<double> times = control.state.times;
  times.resize(std::clamp(control.state.n_smooth, 1U, n_levels));
  const std::vector<double> weights = extrapolation_weights(times, time);
  FlowVector sum = flow->spaces->make_vector();
  for (unsigned int level = 0; level < weights.size(); ++level)
    sum.add(weights[level], flow->flow_at(level));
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
UnsteadySimulation<dim>::attempt_step(FluidPoints &points, BdfHistory &next_history,
                                      const FlowVector *const guess)
{
  require_data(*flow->spaces, points[0].time);
  FlowVector deviation = predict(points[0].time);
  FlowVector solution = guess != nullptr ? *guess : deviation;
  if (std::string failure = solve_flow(solution, points[0], next_history, control.state.speed);
      !failure.empty())
    return {failure, solution};
  deviation -= solution;
  return {"",
          solution,
          std::max({mean_speed(deviation, flow_case.model.n_components),
                    lumped_deviation(deviation, solution), polymer_deviation(deviation, solution)}),
          mean_speed(solution, flow_case.model.n_components),
          {},
          solver->residual_sums(),
          flow_system->operating_point.profiles};
}

template <int dim>
typename UnsteadySimulation<dim>::Attempt
UnsteadySimulation<dim>::attempt_regularized_step(FluidPoints &points, BdfHistory &next_history,
                                                  RegularizationReport &report)
{
  // The first instants from rest are next to nothing, and would need a resting rate that is smaller
  // still.
  regularization.least_share =
      std::clamp(std::pow(1e-3 * flow_case.time.end / points[0].time, 2), 1e-4, 1.);
  Attempt attempt = attempt_step(points, next_history, nullptr);
  const auto measure = [&]
  {
    points[0].profiles = attempt.profiles;
    return measure_creep(
        this->state_of(attempt.solution, points, &next_history, attempt.second_fluid));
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
        set_rate_scale(*flow_case.model.fluid(fluid).rheology,
                       std::max(point.rate_scale, first_rate_scales[fluid]), point);
        point.regularization = 1e-2;
      }
    attempt = attempt_step(points, next_history, nullptr);
    if (!attempt.failure.empty())
      return attempt;
  }
  bool is_current = true;
  const double first_deviation = attempt.deviation;
  const auto solve = [&](FluidPoints next, bool /*rough*/)
  {
    log.record(formatted("    with the resting rate %.3g",
                         std::max(next[0].resting_rate(), next[1].resting_rate())));
    Attempt sharper = attempt_step(next, next_history, &attempt.solution);
    is_current = sharper.failure.empty();
    if (is_current)
      attempt = std::move(sharper);
    return is_current;
  };
  report = regularization.lower(points, {solve, measure});
  // A mesh or an interface is where the last attempt has left it.
  if (!is_current)
    attempt = attempt_step(points, next_history, &attempt.solution);
  // A change of the regularization is no error of the step.
  attempt.deviation = std::min(attempt.deviation, first_deviation);
  return attempt;
}

template <int dim>
bool UnsteadySimulation<dim>::try_step()
{
  FluidPoints points = next_points;
  const double time = control.next_time();
  BdfHistory next_history = history_for(time, 0);
  for (OperatingPoint &point : points)
  {
    point.time = time;
    point.mass = point.density * next_history.rate_factor;
  }
  log.record(formatted("    to t = %.10g", time));
  RegularizationReport report;
  const auto [failure, solution, deviation, size, second_fluid, residual_sums, profiles] =
      attempt_regularized_step(points, next_history, report);
  points[0].profiles = profiles;
  result.total = result.total + solver->take_work();
  if (!failure.empty())
  {
    log.record("    rejected: " + failure);
    if (!control.shorten(0.25))
      throw ConvergenceError(formatted("even in a step of %g, ", time - control.time()) + failure);
    return false;
  }

  WallStates walls = wall_states_of(this->state_of(solution, points, &next_history, second_fluid));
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
  // A copy would drop the ghost values.
  history.emplace(std::move(next_history));
  if (has_globals(solution))
    this->keep_lumped_unknowns(LumpedFlow<dim>(state()).values(), control.state.times.size());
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
    if (flow->wall_averages)
      accumulate_wall_averages(state(), control.state.times[1],
                               flow->scalars.at(names::averaged_since)[0], *flow->wall_averages);
    const bool estimates =
        adaptivity.estimates() && !flow_case.two_phase &&
        (control.state.steps % adaptivity.interval == 0 || control.time() == end);
    const Vector<double> indicators = estimates ? estimate_error() : Vector<double>();
    const bool is_output =
        flow_case.time.passes_output_time(control.state.times[1], control.time());
    if (is_output)
      this->survey_flow();
    const Json row = summary();
    this->checks.mass_imbalance = row["checks"]["mass_imbalance"];
    this->checks.note_slip_speeds(flow_case.model, row["boundaries"]);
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
    if (flow_case.model.rheology->viscosity == 0 && flow_case.model.density == 0)
      result.failure += " With neither a solvent nor a Density, a sudden load makes the fluid "
                        "jump. Give one of them, or let the load grow smoothly.";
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
  return space_error.estimate(state(), *richer,
                              result.regularization.error + flow_case.geometry_error);
}

template <int dim>
void UnsteadySimulation<dim>::adapt(const Vector<double> &indicators, const bool has_estimate)
{
  const AdaptivitySettings &settings = flow_case.adaptivity;
  bool refines = !has_estimate || space_error.error > settings.tolerance;
  const auto marked = [&]
  {
    return has_estimate ? space_error.mark(state(), indicators, settings, coarsest_level, refines)
                        : CellChanges();
  };
  CellChanges changes = marked();
  add_changes(changes);
  if (!on_any_rank(!changes.empty(), flow->spaces->communicator()))
    return;

  std::unique_ptr<MeshedFlow<dim>> next = changed_flow(*flow, changes, elements);
  if (!fits(*next->spaces))
  {
    refines = false;
    next = changed_flow(*flow, marked(), elements);
  }
  // Siblings and neighbours may have undone all the coarsening.
  if (!refines && next->spaces->cell_counts() == flow->spaces->cell_counts())
    return;
  move_to_mesh(std::move(next));
  control.state.n_smooth = 0;
}

template <int dim>
bool UnsteadySimulation<dim>::fits(const Spaces<dim> &spaces) const
{
  const bool is_small = fits_limits(flow_case, spaces);
  if (!is_small)
    log.record("    A finer mesh would pass Maximum unknowns or the memory.");
  return is_small;
}

template <int dim>
void UnsteadySimulation<dim>::move_to_mesh(std::unique_ptr<MeshedFlow<dim>> next)
{
  solver.reset();
  flow_system.reset();
  // What follow_mesh() replaces may still refer to it.
  const std::unique_ptr<MeshedFlow<dim>> last = std::move(flow);
  this->replace_flow(std::move(next));
  restore_history();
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
  if (flow->wall_averages)
    summary["time_stepping"]["averaged_time"] =
        std::max(control.time() - flow->scalars.at(names::averaged_since)[0], 0.);
  space_error.add_to_summary(flow_case.adaptivity, summary);
  return summary;
}

template class UnsteadySimulation<2>;
template class UnsteadySimulation<3>;
} // namespace slipflow::internal
