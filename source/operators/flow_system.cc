#include <slipflow/operators/assembly.h>
#include <slipflow/operators/developed_flow.h>
#include <slipflow/operators/flow_system.h>
#include <slipflow/operators/lumped_terms.h>
#include <slipflow/physics/rigid_motions.h>

namespace slipflow::internal
{
template <int dim>
FlowSystem<dim>::FlowSystem(const FlowModel &model, const Spaces<dim> &spaces,
                            const LinearMethod method, const bool has_mass)
    : Base(model, spaces, method, 1), at_rest(spaces.make_vector()), loads(spaces.make_vector())
{
  for (unsigned int boundary = 0; boundary < model.boundaries.size(); ++boundary)
    if (model.boundaries[boundary].condition->flow_rate() != nullptr)
      sections.push_back(std::make_unique<DevelopedFlow>(resting_state(), boundary));
  if (has_globals(at_rest))
    lumped = std::make_unique<LumpedTerms<dim>>(resting_state(), this->unknowns);
  find_rest();
  set_free_motions(has_mass ? std::vector<FieldVector>() : free_rigid_motions(model, spaces));
  set_viscosity(model.rheology->viscosity);
}

template <int dim>
FlowSystem<dim>::~FlowSystem() = default;

template <int dim>
bool FlowSystem<dim>::assemble(FlowVector &residual, const FlowVector &solution, FluidPoints &at)
{
  try
  {
    if (!sections.empty())
    {
      const FieldVector pressure = with_ghosts(solution.block(pressure_block));
      const auto profiles = std::make_shared<DevelopedProfiles>();
      for (const std::unique_ptr<DevelopedFlow> &section : sections)
        section->add_profile(at[0], this->history, pressure, *profiles);
      at[0].profiles = profiles;
    }
    if (!Base::assemble(residual, solution, at))
      return false;
    if (lumped)
      lumped->set_residual({model, spaces, solution, at[0], this->history}, residual);
    return true;
  }
  catch (const LawError &error)
  {
    this->fault = error.what();
    return false;
  }
}

template <int dim>
void FlowSystem<dim>::set_free_motions(std::vector<FieldVector> motions)
{
  free_motions = std::move(motions);
  linear_system.null_space = {};
  for (const FieldVector &motion : free_motions)
  {
    FlowVector mode = spaces.make_vector();
    mode.block(velocity_block) = motion;
    add_null_mode(mode);
  }
  if (model.is_closed())
  {
    FlowVector mode = spaces.make_vector();
    mode.block(pressure_block) = 1;
    add_null_mode(mode);
  }
}

template <int dim>
void FlowSystem<dim>::add_null_mode(FlowVector mode)
{
  const FlowVector weights =
      apply_mass(FlowState<dim>{model, spaces, mode, resting_state().operating_point});
  spaces.constraints.set_zero(mode);
  linear_system.null_space.add(mode, weights);
}

template <int dim>
FlowState<dim> FlowSystem<dim>::resting_state() const
{
  FlowState<dim> resting = state(at_rest);
  resting.operating_point.force_no_slip = true;
  resting.operating_point.rate_scale = 0;
  resting.operating_point.elasticity = 0;
  return resting;
}

template <int dim>
void FlowSystem<dim>::set_viscosity(const double viscosity)
{
  Assert(viscosity + model.polymer.viscosity() > 0,
         ExcMessage("The norm needs a viscosity above 0."));
  operating_point.viscosity = viscosity;
  operating_point.rate_scale = 0;
  measure_scales();
  measure_loads();
}

template <int dim>
void FlowSystem<dim>::measure_scales()
{
  linear_system.scales = assemble_scales(resting_state());
  if (lumped)
    lumped->complete_scales(linear_system.scales);
}

template <int dim>
void FlowSystem<dim>::measure_loads()
{
  FluidPoints resting{resting_state().operating_point};
  FlowSystem::assemble(loads, at_rest, resting);
  load_norm = this->scaled_norm(loads);
}

template <int dim>
void FlowSystem<dim>::move_to(const OperatingPoint &point)
{
  const bool keeps_scales = point.viscosity == operating_point.viscosity &&
                            (point.time == operating_point.time || !model.has_varying_material());
  operating_point = point;
  if (keeps_scales)
    return;
  measure_scales();
  measure_loads();
}

template <int dim>
void FlowSystem<dim>::move_in_time(const OperatingPoint &point, const BdfHistory *const new_history,
                                   const double typical_speed)
{
  Assert(new_history == nullptr || new_history->offsets.size() == spaces.n_unknowns(velocity_block),
         ExcMessage("The history belongs to another mesh."));
  this->history = new_history;
  move_to(point);
  if (!model.is_closed())
    find_rest();
  measure_loads();
  least_size = 1e-4 * typical_speed * linear_system.scales.block(velocity_block).l2_norm();

  // The stress that a polymer remembers is a load too.
  if (new_history != nullptr && point.is_elastic())
  {
    FieldVector remembered = new_history->polymer_offsets;
    remembered.scale(linear_system.scales.block(polymer_block));
    least_size = std::max(least_size, remembered.l2_norm() / new_history->rate_factor);
  }
  load_norm = std::max(load_norm, least_size);
}

template <int dim>
void FlowSystem<dim>::normalize(FlowVector &solution) const
{
  solution -= at_rest;
  linear_system.null_space.project_solution(solution);
  solution += at_rest;
  this->unknowns.distribute(solution);
}

template <int dim>
void FlowSystem<dim>::find_rest()
{
  std::vector<double> pressures(model.lumped_boundaries.size());
  for (unsigned int i = 0; i < pressures.size(); ++i)
    pressures[i] = LumpedModels{model, operating_point, this->history}.resting_pressure(
        i, typical_resistance(model, spaces, operating_point));
  set_globals(at_rest, pressures);
  at_rest.block(pressure_block) = resting_pressure();
}

template <int dim>
double FlowSystem<dim>::resting_pressure() const
{
  double integral = 0;
  double measure = 0;
  const auto add = [&](const FlowPoint &point, const double excess_pressure)
  {
    integral += point.weight * excess_pressure;
    measure += point.weight;
  };
  for_each_cell(resting_state(), model.is_closed() ? Cells::all : Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  if (model.is_closed())
                    for (const FlowPoint &point : flow.interior)
                      add(point, -point.hydrostatic_pressure);
                  for (const BoundaryPoint &point : flow.boundary)
                    if (point.condition->is_open())
                      add(point, -point.open_load() * point.normal);
                });
  return Utilities::MPI::sum(integral, spaces.communicator()) /
         Utilities::MPI::sum(measure, spaces.communicator());
}

template <int dim>
double FlowSystem<dim>::round_off(const FlowVector &solution) const
{
  FlowVector scaled = solution;
  scaled.scale(linear_system.scales);
  if (stiffness.size() > 0)
    scaled.block(velocity_block).scale(stiffness);
  // The scaled Jacobian has entries of order 1, and of order β in the boundary's rows.
  return (10 + model.nitsche_penalty / 10) * std::numeric_limits<double>::epsilon() *
         scaled.l2_norm();
}

template <int dim>
double FlowSystem<dim>::target(const FlowVector &solution, const double tolerance) const
{
  const double scale = std::min(load_norm, std::max(this->size(solution), least_size));
  // A solution that runs away must not pass by its own round-off.
  return std::max(
      {tolerance * scale, round_off(at_rest), std::min(round_off(solution), 1e-6 * load_norm)});
}

template <int dim>
void FlowSystem<dim>::update_operators(const FlowVector &solution)
{
  // In Newtonian Stokes flow on a fixed mesh, only the boundary terms depend on the solution.
  const OperatingPoint &at = operating_point;
  const bool is_stokes = !at.has_inertia() && at.rate_scale == 0 && !at.is_elastic() &&
                         spaces.moved_positions() == nullptr;
  const std::pair stokes_key(at.viscosity, model.has_varying_material() ? at.time : 0);
  const Cells pass =
      is_stokes && this->jacobian && stokes_terms == stokes_key ? Cells::at_boundary : Cells::all;
  stokes_terms = is_stokes ? std::optional(stokes_key) : std::nullopt;

  const bool needs_schur = this->linear_method() != LinearMethod::direct && !this->is_coupled();
  if (needs_schur && !schur)
    schur.emplace(spaces, linear_system.semicoarsens, linear_system.schur);
  if (needs_schur)
    schur->begin(pass);
  linear_system.has_inertia = at.density > 0;
  this->update_jacobian(solution, pass,
                        [&](const CellFlow<dim> &flow, unsigned int /*fluid*/)
                        {
                          if (needs_schur)
                            schur->add(flow);
                        });
  if (needs_schur)
    schur->finish(state(solution));
  if (lumped)
    lumped->differentiate(state(solution), linear_system.is_transposed, linear_system.border);

  if (at.rate_scale == 0 && at.mass == 0)
    return;
  const FieldVector &scales = linear_system.scales.block(velocity_block);
  stiffness.reinit(scales);
  for (unsigned int i = 0; i < scales.locally_owned_size(); ++i)
    stiffness.local_element(i) =
        std::max(1., this->jacobian->diagonal(i) / (10 * std::pow(scales.local_element(i), 2)));
}

template <int dim>
double FlowSystem<dim>::unbalanced_load(const FlowVector &solution)
{
  if (free_motions.empty() || load_norm <= round_off(at_rest))
    return 0;
  FlowVector residual = spaces.make_vector();
  assemble(residual, solution, this->points);

  // Compare with the work of all loads, were they aligned with the motion at its top speed.
  const double total_load = loads.block(velocity_block).l1_norm();
  double largest = 0;
  for (const FieldVector &motion : free_motions)
    largest = std::max(largest, std::abs(motion * residual.block(velocity_block)) /
                                    (motion.linfty_norm() * total_load));
  return largest;
}

template class FlowSystem<2>;
template class FlowSystem<3>;
} // namespace slipflow::internal
