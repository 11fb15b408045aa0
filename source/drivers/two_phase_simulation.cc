#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/fluid_scales.h>
#include <slipflow/drivers/progress.h>
#include <slipflow/drivers/start_flow.h>
#include <slipflow/drivers/step_scales.h>
#include <slipflow/drivers/two_phase_simulation.h>
#include <slipflow/physics/data_checks.h>
#include <slipflow/physics/rigid_motions.h>
#include <slipflow/solvers/time_weights.h>
#include <slipflow/two_phase/initial_phases.h>
#include <slipflow/two_phase/line_forces.h>
#include <slipflow/two_phase/outflow_pressures.h>
#include <slipflow/two_phase/phase_measures.h>
#include <slipflow/two_phase/reinitialization.h>
#include <slipflow/two_phase/transport.h>

namespace slipflow::internal
{
template <typename Visitor>
void for_each_stored(VolumeAccount &account, const Visitor &visit)
{
  visit("initial", account.initial);
  visit("wanted", account.wanted);
  visit("added", account.added);
}

template <typename Visitor>
void for_each_stored(RegionBalance &balance, const Visitor &visit)
{
  visit("fluid", balance.fluid);
  visit("centroid", balance.centroid);
  visit("volume", balance.volume);
  visit("deficit", balance.deficit);
  visit("flux", balance.flux);
}

namespace
{
template <int dim>
InterfaceLevels levels_of(const FlowCase<dim> &flow_case, const int coarsest)
{
  const AdaptivitySettings &adaptivity = flow_case.adaptivity;
  const int interface = coarsest + (adaptivity.strategy == Strategy::none
                                        ? 0
                                        : static_cast<int>(std::min(adaptivity.cycles, 20U)) - 1);
  return {coarsest, interface,
          interface + static_cast<int>(flow_case.two_phase->extra_line_levels)};
}

template <int dim>
void prepare_phases(const FlowCase<dim> &flow_case, std::unique_ptr<MeshedFlow<dim>> &flow)
{
  const auto check_mesh = [&](const Spaces<dim> &spaces)
  {
    if (!fits_limits(flow_case, spaces))
      throw InputError(
          "Adaptivity/Cycles",
          "the mesh at the interface would pass Maximum unknowns or the memory. Give fewer.");
    check_data(flow_case.model, spaces);
  };
  check_data(flow_case.model, *flow->spaces);
  const auto level_set = [&](const PhaseMesh<dim> &mesh)
  {
    return flow_case.start && flow_case.start->has_level_set()
               ? flow_case.start->level_set(mesh.spaces)
               : interpolate_level_set(mesh, flow_case.two_phase->level_set);
  };
  make_initial_phases<dim>(
      flow_case.model, level_set,
      levels_of(flow_case, static_cast<int>(flow->spaces->triangulation.n_global_levels()) - 1),
      check_mesh, flow);
}

/// The time in which surface tension moves a wave as long as the narrowest cut cell.
template <int dim>
double capillary_time(const CutMesh<dim> &cut, const TwoPhaseSettings &settings,
                      const double viscosity)
{
  const FlowModel &model = cut.mesh.model;
  const double tension = settings.capillarity.surface_tension;
  const double width = cut.narrowest_cell;
  return std::sqrt((model.density + model.surrounding->density) * std::pow(width, 3) / tension) +
         viscosity * width / tension;
}

/// Whether the interface's new velocity strains it much more than the reference. The stiffness of
/// surface tension is linear in their difference. What it leaves out feeds ripples, in steps that
/// are far longer than those last.
template <int dim>
bool strains_too_much(const PhaseStep<dim> &step, const FieldVector &velocity)
{
  if (step.length < 10 * capillary_time(step.cut, step.settings, step.points[0].viscosity))
    return false;
  FieldVector change = velocity;
  (change -= step.reference_velocity).update_ghost_values();
  return step.length * InterfaceMotion<dim>(step.cut, change).straining_rate > 0.04;
}

/// In cells per step.
constexpr double usual_way = 0.5;
constexpr double longest_way = 1.5;
const std::string too_fast = "the interface would cross more than a cell and a half.";
} // namespace

template <int dim>
TwoPhaseSimulation<dim>::TwoPhaseSimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator,
                                            Log &log)
    : Base(flow_case, communicator, log,
           [&](std::unique_ptr<MeshedFlow<dim>> &first) { prepare_phases(flow_case, first); }),
      settings(*flow_case.two_phase), timings{{"assembly", 0},  {"curvature", 0},
                                              {"cut_cells", 0}, {"linear_solver", 0},
                                              {"mesh", 0},      {"reinitialization", 0},
                                              {"smoothing", 0}, {"transport", 0}}
{
  const FlowModel &model = flow_case.model;
  if (!model.has_density() && !free_rigid_motions(model, *flow->spaces).empty())
    throw InputError("Fluid/Density", "no boundary resists a rigid motion of the fluids. Give one "
                                      "of them a Density, or a wall some friction.");
  if (!flow_case.start)
    flow->solution = initial_phase_flow(model, *flow);
  divide_mesh();
  refuse_together(communicator,
                  [&]
                  {
                    for (const CutCell<dim> &cell : cut->cells)
                      for (const CutFace<dim> &face : cell.faces)
                        for (const CutPoint<dim> &point : face.fluids[0])
                          if (face.condition->is_wall())
                            settings.capillarity.line_point(in_space(point.position), 0);
                    // Constants are checked before the interface meets a wall.
                    if (settings.capillarity.equilibrium_angle.is_constant() && !cut->cells.empty())
                      settings.capillarity.line_point(in_space(cut->cells[0].cell->centroid), 0);
                  });
  volume.initial = volume.wanted = cut->volume;
  radius = first_radius();
  set_surrounding_point();
}

template <int dim>
double TwoPhaseSimulation<dim>::first_radius() const
{
  // That of a ball with the same ratio of volume to surface.
  double length = (flow_case.model.is_axisymmetric ? dim + 1 : dim) * cut->volume / cut->area;
  // A fluid that can enter may have no volume yet.
  const std::vector<bool> is_open = open_regions(*division.regions, *cut, 0);
  const auto [lower, upper] = interface_bounds(*cut);
  for (unsigned int region = 0; region < is_open.size(); ++region)
    if (is_open[region] && (*division.regions)[region].fluid == 0)
      length = std::max(length, lower.distance(upper) / 2);
  return std::min(std::max(length, cut->narrowest_cell / 2), mesh->diameter / 4);
}

template <int dim>
OperatingPoint TwoPhaseSimulation<dim>::scales_at_interface(const FlowModel &fluid) const
{
  const FlowModel &model = flow_case.model;
  const double buoyancy =
      std::abs(model.density - model.surrounding->density) * model.gravity.norm() * radius;
  const double capillary_pressure = settings.capillarity.surface_tension / radius;
  // A given regularization is relative to the capillary scales.
  OperatingPoint point =
      scales_for_stress(fluid, std::max(capillary_pressure,
                                        flow_case.solver.final_regularization > 0 ? 0 : buoyancy));
  point.stress_scale = capillary_pressure;
  return point;
}

template <int dim>
void TwoPhaseSimulation<dim>::set_surrounding_point()
{
  const FlowModel &other = *flow_case.model.surrounding;
  this->surrounding_point = scales_at_interface(other);
  complete_operating_point(flow_case.solver, other, this->surrounding_point);
}

template <int dim>
void TwoPhaseSimulation<dim>::describe() const
{
  Base::describe();
  if (cut->area > 0)
    log.print(formatted("  The interface cuts cells from %.2g to %.2g wide.\n", cut->narrowest_cell,
                        cut->widest_cell));
}

template <int dim>
OperatingPoint TwoPhaseSimulation<dim>::find_scales()
{
  const FlowModel &model = flow_case.model;
  OperatingPoint point = scales_at_interface(model);
  raise_to_driven_scales(flow_case, model, this->plan, *flow, point);
  raise_to_driven_scales(flow_case, *model.surrounding, this->plan, *flow, this->surrounding_point);
  // The first step has no estimate of its error, so it is short even for a wave of a cell's length.
  const double wave_time = capillary_time(*cut, settings, point.viscosity);
  if (flow_case.time.step == 0)
    control.state.proposal = std::clamp(std::exp2(std::round(std::log2(0.03 * wave_time))),
                                        control.shortest_step(), 1e-3 * flow_case.time.end);
  return point;
}

template <int dim>
void TwoPhaseSimulation<dim>::divide_mesh()
{
  trial.reset();
  this->solver.reset();
  system.reset();
  mesh = std::make_unique<PhaseMesh<dim>>(flow_case.model, *flow->spaces);
  const FieldVector &level_set = flow->field(names::level_set);
  level_set.update_ghost_values();
  division.cut = std::make_unique<CutMesh<dim>>(*mesh, level_set);
  division.regions.emplace(*cut, level_set);
}

template <int dim>
void TwoPhaseSimulation<dim>::follow_mesh()
{
  if (&mesh->spaces != flow->spaces.get())
    divide_mesh();
  system = std::make_unique<PhaseSystem<dim>>(*mesh, this->plan.linear_method, timings);
  this->solver = std::make_unique<StepSolver<dim>>(*system, log);
}

template <int dim>
std::string TwoPhaseSimulation<dim>::start_trial(const NarrowBand<dim> &band, const double length)
{
  trial = std::make_unique<Trial>();
  trial->level_set = flow->field(names::level_set);
  FieldVector &level_set = trial->level_set;
  level_set.update_ghost_values();
  const FieldVector &reference = flow->field(names::interface_velocity);
  reference.update_ghost_values();
  if (length * InterfaceMotion<dim>(*cut, reference).crossing_rate > longest_way)
    return too_fast;

  FieldVector &ahead = trial->kink_level_set;
  {
    const Stopwatch watch(timings["transport"]);
    const Transport<dim> transport(band, reference, level_set);
    transport.advance(level_set, length / 2);
    ahead = level_set;
    ahead.update_ghost_values();
    transport.advance(ahead, length / 2);
  }
  const Stopwatch watch(timings["cut_cells"]);
  trial->cut.emplace(*mesh, ahead);
  return "";
}

template <int dim>
std::vector<EarlierKink> TwoPhaseSimulation<dim>::earlier_kinks(const double time) const
{
  std::vector<double> times = control.state.times;
  times.resize(std::min<std::size_t>(times.size(), 2));
  times.insert(times.begin(), time);
  const std::vector<double> weights = derivative_weights(times);
  std::vector<EarlierKink> kinks;
  for (unsigned int level = 0; level + 1 < weights.size(); ++level)
  {
    kinks.push_back({-weights[level + 1], flow->field(names::kink, level),
                     flow->field(names::kink_level_set, level)});
    kinks.back().amplitudes.update_ghost_values();
    kinks.back().level_set.update_ghost_values();
  }
  return kinks;
}

template <int dim>
typename UnsteadySimulation<dim>::Attempt
TwoPhaseSimulation<dim>::attempt_step(FluidPoints &points, BdfHistory &next_history,
                                      const FlowVector *const guess)
{
  const OperatingPoint &point = points[0];
  this->require_data(*flow->spaces, point.time);
  const double length = point.time - control.time();
  const bool is_first = control.state.steps == 0;
  const NarrowBand<dim> band(*mesh, flow->field(names::level_set));
  // A higher order would amplify the jumps that a node sees as the interface passes.
  FlowVector solution = guess != nullptr ? *guess : this->predict(point.time, 2);
  if (const std::string failure = start_trial(band, length); !failure.empty())
    return {failure, solution};

  set_outflow_pressures(*trial->cut, points);
  {
    const Stopwatch watch(timings["curvature"]);
    trial->step.reset(new PhaseStep<dim>{*trial->cut, settings, points,
                                         flow->field(names::interface_velocity), length, is_first,
                                         earlier_kinks(point.time)});
  }
  const PhaseStep<dim> &step = *trial->step;
  system->begin_step(step, next_history);
  FlowVector both = system->unknowns.joined(solution, flow->field(names::surrounding_pressure),
                                            flow->field(names::kink));
  if (const std::string failure = this->solver->solve(both, flow_case.solver.tolerance);
      !failure.empty())
    return {failure, solution};
  system->complete_pressure(both.block(pressure_block));
  const std::vector<FlowVector> flows = system->unknowns.split(both);
  solution = flows[0];
  solution.zero_out_ghost_values();
  trial->surrounding_pressure = flows[1].block(pressure_block);
  trial->kink = flows[2].block(pressure_block);

  const KinkedVelocity<dim> velocity =
      step.velocity(flows[0].block(velocity_block), flows[2].block(pressure_block));
  if (length * InterfaceMotion<dim>(step.cut, velocity.nodal).crossing_rate > longest_way)
    return {too_fast, solution};
  trial->open_fluxes = system->open_fluxes(velocity);
  const Stopwatch watch(timings["transport"]);
  FieldVector &extension = trial->interface_velocity;
  extension = extend_velocity(velocity, flow->field(names::level_set), step.trace);
  extension.update_ghost_values();
  if (strains_too_much(step, extension))
    return {"the flow along the interface would change too much.", solution};
  // An initial velocity need not suit the equations, so the first step is one of backward Euler.
  Transport<dim>(band, extension, trial->level_set)
      .advance(trial->level_set, is_first ? length : length / 2);
  return {"",
          solution,
          deviation(point.time),
          radius,
          {&trial->level_set, &trial->surrounding_pressure, &trial->kink, &trial->kink_level_set},
          this->solver->residual_sums()};
}

template <int dim>
double TwoPhaseSimulation<dim>::deviation(const double time) const
{
  if (control.state.steps < 2)
    return 0;
  const std::vector<double> weights =
      extrapolation_weights({control.state.times[0], control.state.times[1]}, time);
  FieldVector difference = trial->interface_velocity;
  difference.add(-weights[0], flow->field(names::interface_velocity), -weights[1],
                 flow->field(names::interface_velocity, 1));
  difference.update_ghost_values();
  return trial->step->length * InterfaceMotion<dim>(*trial->cut, difference).normal_speed;
}

template <int dim>
void TwoPhaseSimulation<dim>::finish_step(const bool is_accepted)
{
  if (!is_accepted)
    return;
  if (settings.cox.length == 0)
    this->checks.add(
        line_resolution(*trial->step, with_ghosts(flow->solution).block(velocity_block), radius),
        trial->step->length, mesh->communicator());
  const FieldVector &velocity = trial->interface_velocity;
  flow->push_level(names::interface_velocity, velocity, 2);
  flow->field(names::surrounding_pressure) = trial->surrounding_pressure;
  FieldVector &level_set = flow->field(names::level_set);
  level_set = trial->level_set;
  level_set.update_ghost_values();
  flow->push_level(names::kink, trial->kink, 2);
  flow->push_level(names::kink_level_set, trial->kink_level_set, 2);
  open_fluxes = trial->open_fluxes;
  trial->kink.update_ghost_values();
  tidy_level_set(
      level_set, division, *trial->step,
      trial->step->velocity(with_ghosts(flow->solution.block(velocity_block)), trial->kink), volume,
      timings);

  // In whole powers of 2^(1/4), as the control's own changes are.
  const double way = control.state.proposal * InterfaceMotion<dim>(*cut, velocity).crossing_rate;
  if (flow_case.time.step == 0 && way > usual_way)
    control.state.proposal =
        std::max(control.state.proposal * std::exp2(std::floor(4 * std::log2(usual_way / way)) / 4),
                 control.shortest_step());
}

template <int dim>
void TwoPhaseSimulation<dim>::adapt(const Vector<double> & /*indicators*/, bool /*has_estimate*/)
{
  const Stopwatch watch(timings["mesh"]);
  const InterfaceLevels levels = levels_of(flow_case, this->coarsest_level);
  // The velocity at the interface stays what it was, so the control of the steps goes on.
  for (int round = levels.coarsest; round < levels.line && cut->area > 0; ++round)
    if (const CellChanges changes = follow_interface(*cut, levels);
        !on_any_rank(!changes.empty(), mesh->communicator()) || !change_mesh(changes))
      break;
  if (load_imbalance(*cut) > 1.15 * least_imbalance)
  {
    change_mesh({});
    least_imbalance = load_imbalance(*cut);
  }
}

template <int dim>
bool TwoPhaseSimulation<dim>::change_mesh(const CellChanges &changes)
{
  std::unique_ptr<MeshedFlow<dim>> next =
      changed_flow(*flow, changes, this->elements, cut_cell_costs(*cut));
  if (!this->fits(*next->spaces))
    return false;
  this->move_to_mesh(std::move(next));
  return true;
}

template <int dim>
Json TwoPhaseSimulation<dim>::progress() const
{
  Json own = Base::progress();
  own["two_phase"] = {
      {"volume", stored(volume)},   {"radius", radius},
      {"timings", timings},         {"surrounding_point", stored(this->surrounding_point)},
      {"open_fluxes", open_fluxes}, {"regions", Json::array()}};
  for (const RegionBalance &balance : volume.regions)
    own["two_phase"]["regions"].push_back(stored(balance));
  return own;
}

template <int dim>
void TwoPhaseSimulation<dim>::go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow,
                                         const Json &progress)
{
  const Json &own = progress.at("two_phase");
  volume = restored<VolumeAccount>(own.at("volume"));
  radius = own.at("radius");
  own.at("timings").get_to(timings);
  set_surrounding_point();
  if (own.contains("surrounding_point"))
  {
    this->surrounding_point = restored<OperatingPoint>(own["surrounding_point"]);
    complete_operating_point(flow_case.solver, *flow_case.model.surrounding,
                             this->surrounding_point);
  }
  open_fluxes = own.value("open_fluxes", std::vector<double>());
  add_kink_fields(*stored_flow);
  Base::go_on_from(std::move(stored_flow), progress);
  divide_mesh();

  // An older checkpoint has one account for all of Fluid.
  if (!own.contains("regions"))
    volume.regions = {
        {0, {}, cut->volume, volume.wanted - cut->volume, own["volume"].value("flux", 0.)}};
  for (const Json &balance : own.value("regions", Json::array()))
    volume.regions.push_back(restored<RegionBalance>(balance));
}

template <int dim>
void TwoPhaseSimulation<dim>::add_measures(Json &summary) const
{
  summary.update(measure_phases(*cut, *division.regions, flow->solution, this->state().second_fluid,
                                settings.capillarity, control.time()));
  for (unsigned int index = 0; index < open_fluxes.size(); ++index)
    if (const FlowModel::Boundary &boundary = flow_case.model.boundaries[index];
        boundary.condition->is_open())
      summary["boundaries"][boundary.name]["flux"] = open_fluxes[index];
  summary["droplet"]["volume_drift"] =
      (cut->volume - volume.added - volume.wanted) /
      std::max({volume.initial, volume.wanted, std::numeric_limits<double>::min()});
  summary["cut_cells"] = Utilities::MPI::sum(cut->cells.size(), mesh->communicator());
  for (const auto &[part, seconds] : timings)
    summary["seconds_by_part"][part] = Utilities::MPI::max(seconds, mesh->communicator());
}

template class TwoPhaseSimulation<2>;
template class TwoPhaseSimulation<3>;
} // namespace slipflow::internal
