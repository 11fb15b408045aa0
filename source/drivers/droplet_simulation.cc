#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/droplet_simulation.h>
#include <slipflow/drivers/fluid_scales.h>
#include <slipflow/drivers/step_scales.h>
#include <slipflow/droplet/droplet_measures.h>
#include <slipflow/droplet/line_refinement.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/laws/slip_length.h>
#include <slipflow/physics/rigid_motions.h>
#include <slipflow/solvers/time_weights.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
OperatingPoint capillary_scales(const FlowCase<dim> &flow_case)
{
  return scales_for_stress(flow_case.model, flow_case.droplet->capillarity.surface_tension /
                                                flow_case.droplet->cap.radius);
}

template <int dim>
double slip_length_of(const FlowCase<dim> &flow_case, const DropletMesh<dim> &mesh,
                      const double time)
{
  return slip_length(mesh, flow_case.droplet->capillarity.surface_tension,
                     capillary_scales(flow_case).viscosity, time);
}

/// Put the mesh on the cap, and refine it at the contact line.
template <int dim>
void make_cap(const FlowCase<dim> &flow_case, std::unique_ptr<MeshedFlow<dim>> &flow)
{
  for (;;)
  {
    const DropletMesh<dim> mesh(flow_case.droplet->cap, flow_case.model, *flow->spaces);
    flow->add({names::positions, 0, flow->spaces->position_shape})
        .copy_locally_owned_data_from(mesh.initial);
    flow->move_spaces();
    CellChanges changes;
    refine_at_line(mesh, line_cell_size(mesh.cap, slip_length_of(flow_case, mesh, 0)), changes);
    if (!on_any_rank(!changes.empty(), flow->spaces->communicator()))
      return;
    flow = changed_flow<dim>(*flow, changes, *flow->spaces);
    if (!plan_resources(flow_case, *flow->spaces))
      throw InputError("Droplet/Smallest cell",
                       "the refined mesh does not fit into the memory. Give a larger size.");
  }
}

/// Along y, which leaves the contact line in place. It takes out what a shift's offset misses,
/// which is of second order.
template <int dim>
void stretch_to_volume(const DropletMesh<dim> &mesh, const double volume, FieldVector &positions)
{
  const double factor = volume / droplet_volume(mesh, positions);
  for (unsigned int i = 1; i < positions.locally_owned_size(); i += dim)
    positions.local_element(i) *= factor;
  positions.update_ghost_values();
}

const std::string stuck_line = "the contact line must move, but the fluid cannot slip on the "
                               "substrate, and the force would be "
                               "infinite. Give the substrate a Law with slip, such as Navier, or "
                               "pin the line with the Contact line Law threshold.";
} // namespace

template <int dim>
DropletSimulation<dim>::DropletSimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator,
                                          Log &log)
    : Base(flow_case, communicator, log,
           [&](std::unique_ptr<MeshedFlow<dim>> &first) { make_cap(flow_case, first); }),
      settings(*flow_case.droplet),
      mesh(std::make_unique<DropletMesh<dim>>(settings.cap, flow_case.model, *flow->spaces)),
      initial_volume(droplet_volume(*mesh, mesh->initial))
{
  flow->scalars[names::volume] = {initial_volume};
  control.grows_slowly = true;
  check_line();
}

template <int dim>
void DropletSimulation<dim>::check_line() const
{
  const FlowModel &model = flow_case.model;
  const Capillarity &capillarity = settings.capillarity;
  const bool sticks = slip_length_of(flow_case, *mesh, 0) == 0;
  const bool is_loaded = model.density * model.gravity.norm() > 0 ||
                         !model.body_force.is_constant() || model.body_force.vector({}).norm() > 0;
  const SurfaceNodes<dim> nodes = surface_nodes(*mesh, mesh->initial);
  refuse_together(
      flow->spaces->communicator(),
      [&]
      {
        for (const auto &[index, node] : nodes)
          if (node.is_on_line())
          {
            const ContactLinePoint point = capillarity.line_point(in_space(node.position), 0);
            const auto [low, high] = capillarity.pinning_range(point, model.rheology->viscosity);
            const double force =
                capillarity.surface_tension * (std::cos(point.equilibrium_angle) -
                                               std::cos(settings.cap.angle * numbers::PI / 180));
            if (sticks && (std::abs(force - std::clamp(force, low, high)) >
                               1e-9 * capillarity.surface_tension ||
                           (low == high && is_loaded)))
              throw InputError("Boundaries/substrate/Law", stuck_line);
          }
      });
}

template <int dim>
void DropletSimulation<dim>::describe() const
{
  Base::describe();
  const double length = slip_length_of(flow_case, *mesh, control.time());
  const double size = line_cell_size(settings.cap, length);
  log.print(formatted("  The cells at the contact line are at most %.2g wide.", size) +
            (length > 0 && length < 0.99 * size
                 ? formatted(" That does NOT resolve the slip length, %.2g, so the line will be "
                             "too fast. Lower Smallest cell.",
                             length)
                 : "") +
            '\n');
}

template <int dim>
OperatingPoint DropletSimulation<dim>::find_scales()
{
  OperatingPoint point = capillary_scales(flow_case);
  raise_to_driven_scales(flow_case, flow_case.model, this->plan, *flow, point);
  return point;
}

template <int dim>
void DropletSimulation<dim>::follow_mesh()
{
  Base::follow_mesh();
  motion.reset();
  mesh = std::make_unique<DropletMesh<dim>>(settings.cap, flow_case.model, *flow->spaces);
  motion = std::make_unique<MeshMotion<dim>>(*mesh);
  if (this->history)
    this->history->mesh_velocity
        .emplace(mesh_velocity(flow->field(names::positions), control.state.times, 1))
        .update_ghost_values();
}

template <int dim>
FieldVector DropletSimulation<dim>::extrapolated_positions(const double time,
                                                           const unsigned int n_levels) const
{
  std::vector<double> times = control.state.times;
  times.resize(std::min<std::size_t>(times.size(), n_levels));
  const std::vector<double> weights = extrapolation_weights(times, time);
  FieldVector sum = flow->spaces->make_field(flow->spaces->position_shape);
  for (unsigned int level = 0; level < weights.size(); ++level)
    sum.add(weights[level], flow->field(names::positions, level));
  sum.update_ghost_values();
  return sum;
}

template <int dim>
FieldVector DropletSimulation<dim>::mesh_velocity(const FieldVector &positions,
                                                  const std::vector<double> &times,
                                                  const unsigned int first) const
{
  const std::vector<double> weights = derivative_weights(times);
  FieldVector sum = flow->spaces->make_field(flow->spaces->position_shape);
  // Differences have less round-off than the positions of a droplet that has come far.
  for (unsigned int level = 1; level < weights.size(); ++level)
  {
    FieldVector difference = flow->field(names::positions, first + level - 1);
    difference -= positions;
    sum.add(weights[level], difference);
  }
  return sum;
}

template <int dim>
template <typename Visitor>
void DropletSimulation<dim>::for_each_line_speed(const Visitor &visit) const
{
  const BoundaryCondition &wall = *flow_case.model.boundaries[Cap<dim>::substrate].condition;
  const FieldVector &velocity = *this->history->mesh_velocity;
  for (const auto &[index, node] : surface_nodes(*mesh, with_ghosts(flow->field(names::positions))))
    if (node.is_on_line())
      visit(index, node,
            node.direction * (value_at<dim>(velocity, index) -
                              wall.wall_velocity(node.position, control.time())));
}

template <int dim>
LineStates DropletSimulation<dim>::last_line_states() const
{
  LineStates states;
  if (!this->history)
    return states;
  const double slow = 1e-9 * settings.cap.radius * this->history->rate_factor;
  for_each_line_speed(
      [&](const auto index, const auto & /*node*/, const double speed)
      {
        if (std::abs(speed) > slow)
          states[index] = speed > 0 ? LineFriction::advancing : LineFriction::receding;
      });
  return states;
}

template <int dim>
void DropletSimulation<dim>::check_line_resolution()
{
  const double length = slip_length_of(flow_case, *mesh, control.time());
  const double width = line_cell_size(settings.cap, length);
  if (width <= 2 * length)
    return;
  const Capillarity &capillarity = settings.capillarity;
  LineResolution line;
  for_each_line_speed(
      [&](const auto index, const auto &node, const double speed)
      {
        if (flow->solution.block(velocity_block).in_local_range(index))
          line.add(capillarity, capillarity.line_point(in_space(node.position), control.time()), 1,
                   speed, result.operating_point.viscosity, width, length);
      });
  this->checks.add(line, control.time() - control.state.times[1], flow->spaces->communicator());
}

template <int dim>
std::vector<FieldVector> DropletSimulation<dim>::free_motions(const CapillaryForces<dim> &forces,
                                                              const OperatingPoint &point) const
{
  const Spaces<dim> &spaces = *flow->spaces;
  if (point.mass > 0 || flow_case.model.is_axisymmetric || is_anchored(flow_case.model, spaces))
    return {};
  return sliding_motions(*mesh, forces.nodes,
                         !on_any_rank(forces.has_friction(), spaces.communicator()));
}

template <int dim>
FieldVector DropletSimulation<dim>::wanted_shift(const CapillaryForces<dim> &forces,
                                                 const FieldVector &velocity)
{
  const FieldVector &positions = *flow->spaces->moved_positions();
  std::map<types::global_dof_index, double> shifts = forces.normal_shifts(velocity);
  double gain = 0;
  double free_area = 0;
  for (const auto &[index, node] : forces.nodes)
    if (velocity.in_local_range(index))
    {
      gain += node.area * shifts[index];
      free_area += node.area * node.freedom;
    }
  MPI_Comm communicator = flow->spaces->communicator();
  next_correction =
      next_volume - droplet_volume(*mesh, positions) - Utilities::MPI::sum(gain, communicator);
  const double offset = next_correction / Utilities::MPI::sum(free_area, communicator);
  for (const auto &[index, node] : forces.nodes)
    shifts[index] += offset * node.freedom;
  return motion->shift(positions, forces.nodes, shifts);
}

template <int dim>
double DropletSimulation<dim>::deviation(const SurfaceNodes<dim> &nodes, const double time) const
{
  FieldVector difference = extrapolated_positions(time, StepControl::n_levels);
  difference -= *next_positions;
  Tensor<1, 2> sums;
  for (const auto &[index, node] : nodes)
    if (difference.in_local_range(index))
      sums += Point<2>(1, std::pow(node.normal * value_at<dim>(difference, index), 2));
  sums = Utilities::MPI::sum(sums, flow->spaces->communicator());
  return std::sqrt(sums[1] / sums[0]);
}

template <int dim>
typename UnsteadySimulation<dim>::Attempt
DropletSimulation<dim>::attempt_step(FluidPoints &points, BdfHistory &next_history,
                                     const FlowVector *const guess)
{
  const OperatingPoint &point = points[0];
  Spaces<dim> &spaces = *flow->spaces;
  std::vector<double> times = control.state.times;
  times.insert(times.begin(), point.time);
  times.resize(std::min<std::size_t>(times.size(), 3));
  FieldVector &positions = next_positions.emplace(extrapolated_positions(point.time, 2));
  positions.update_ghost_values();
  if (motion->fold(positions))
    (positions = flow->field(names::positions)).update_ghost_values();
  const auto move = [&]
  {
    spaces.move_to(positions);
    next_history.mesh_velocity.emplace(mesh_velocity(positions, times, 0)).update_ghost_values();
  };

  FlowVector solution = guess != nullptr ? *guess : this->predict(point.time);
  LineStates states = last_line_states();
  for (unsigned int round = 0; round < 25; ++round)
  {
    move();
    this->require_data(spaces, point.time);
    const CapillaryForces<dim> forces = capillary_forces(next_history, point, states);
    flow_system->extra_terms = &forces;
    flow_system->set_free_motions(free_motions(forces, point));
    const std::string failure = this->solve_flow(solution, point, next_history, 0);
    flow_system->extra_terms = nullptr;
    if (!failure.empty())
      return {failure, solution};

    FieldVector velocity = solution.block(velocity_block);
    velocity.update_ghost_values();
    if (on_any_rank(forces.update(states, velocity), spaces.communicator()))
      continue;
    next_volume = volume_at(times);
    const FieldVector shift = wanted_shift(forces, velocity);
    const double distortion = motion->distortion(positions, shift);
    log.record(formatted("      the mesh shifts with the gradient %.2g", distortion));
    if (!(distortion < 10))
      break;
    positions.add(std::min(1., 0.5 / distortion), shift);
    positions.update_ghost_values();
    if (const std::optional<Point<dim>> place = motion->fold(positions))
      return {"the mesh tangles at " + point_text(*place) +
                  ", although it is smoothed. The droplet may be breaking up, or its angle nearing "
                  "0 or 180 degrees.",
              solution};
    // The first step has nothing from which to extrapolate the mesh's velocity.
    if (distortion <= 0.02 && (round > 0 || control.state.steps > 0))
    {
      if (on_any_rank(forces.has_left_pinning(), spaces.communicator()) &&
          slip_length_of(flow_case, *mesh, point.time) == 0)
        throw ConvergenceError(stuck_line);
      stretch_to_volume(*mesh, next_volume, positions);
      move();
      return {"",
              solution,
              deviation(forces.nodes, point.time),
              settings.cap.radius,
              {},
              solver->residual_sums()};
    }
  }
  return {"the mesh tangles or finds no shape that follows the flow, although it is smoothed. The "
          "droplet may be breaking up, or its angle nearing 0 or 180 degrees.",
          solution};
}

template <int dim>
CapillaryForces<dim> DropletSimulation<dim>::capillary_forces(const BdfHistory &next_history,
                                                              const OperatingPoint &point,
                                                              const LineStates &states) const
{
  try
  {
    return {*mesh, settings.capillarity, next_history, point, states};
  }
  catch (const InputError &error)
  {
    throw ConvergenceError(error.parameter() + ": " + error.what());
  }
}

template <int dim>
double DropletSimulation<dim>::volume_at(const std::vector<double> &times) const
{
  const BoundaryCondition &wall = *flow_case.model.boundaries[Cap<dim>::substrate].condition;
  double inflow = 0;
  for_each_surface_point(*flow->spaces, flow->spaces->mappings,
                         [&](const SurfacePoint &at)
                         {
                           if (at.boundary == Cap<dim>::substrate)
                             inflow += at.area * flow_case.model.revolution(at.position) *
                                       wall.wall_velocity(at.position, times[0])[1];
                         });
  const std::vector<double> weights = derivative_weights(times);
  const std::vector<double> &volumes = flow->scalars.at(names::volume);
  const double earlier_change = weights.size() > 2 ? weights[2] * (volumes[1] - volumes[0]) : 0;
  return volumes[0] +
         (Utilities::MPI::sum(inflow, flow->spaces->communicator()) - earlier_change) / weights[0];
}

template <int dim>
void DropletSimulation<dim>::finish_step(const bool is_accepted)
{
  if (is_accepted)
  {
    flow->push_level(names::positions, *next_positions, control.state.times.size());
    std::vector<double> &volumes = flow->scalars.at(names::volume);
    volumes = {next_volume, volumes[0]};
    added_volume += next_correction;
    check_line_resolution();
  }
  else
    flow->move_spaces();
}

template <int dim>
bool DropletSimulation<dim>::is_finished(const Json &summary)
{
  watch.add(summary["droplet"], control.time(), settings.steady_tolerance);
  if (watch.is_steady())
    log.print(formatted("  The droplet is steady at t = %g.", control.time()));
  return watch.is_steady();
}

template <int dim>
void DropletSimulation<dim>::add_changes(CellChanges &changes) const
{
  // Cells that grow as the droplet spreads get some leeway, since a new mesh disturbs the steps.
  refine_at_line(
      *mesh, 1.5 * line_cell_size(settings.cap, slip_length_of(flow_case, *mesh, control.time())),
      changes);
  refine_at_bends(*mesh, changes);
}

template <int dim>
Json DropletSimulation<dim>::progress() const
{
  Json own = Base::progress();
  own["droplet"] = {
      {"last", watch.last}, {"calm_steps", watch.calm_steps}, {"added_volume", added_volume}};
  return own;
}

template <int dim>
void DropletSimulation<dim>::go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow,
                                        const Json &progress)
{
  Base::go_on_from(std::move(stored_flow), progress);
  const Json &own = progress.at("droplet");
  // Format 1 has the volumes here.
  if (own.contains("volumes"))
    own["volumes"].get_to(flow->scalars[names::volume]);
  own.at("last").get_to(watch.last);
  own.at("calm_steps").get_to(watch.calm_steps);
  added_volume = own.value("added_volume", 0.);
  mesh = std::make_unique<DropletMesh<dim>>(settings.cap, flow_case.model, *flow->spaces);
}

template <int dim>
Json DropletSimulation<dim>::measures() const
{
  Json summary = Base::measures();
  summary.update(measure_droplet(this->state(), *mesh, settings.capillarity));
  summary["droplet"]["volume_drift"] = -added_volume / initial_volume;
  if (settings.steady_tolerance > 0)
    summary["time_stepping"]["steady"] = watch.is_steady();
  return summary;
}

template class DropletSimulation<2>;
template class DropletSimulation<3>;
} // namespace slipflow::internal
