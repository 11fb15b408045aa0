#include <slipflow/base/collective.h>
#include <slipflow/flow/assembly.h>
#include <slipflow/flow/flow_system.h>
#include <slipflow/flow/rigid_motions.h>

namespace slipflow::internal
{
namespace
{
double scaled_norm(FlowVector residual, const FlowVector &scales)
{
  divide(residual, scales);
  return residual.l2_norm();
}

} // namespace

template <int dim>
FlowSystem<dim>::FlowSystem(const FlowModel<dim> &model, const Spaces<dim> &spaces,
                            const LinearMethod method, const bool has_mass)
    : model(model), spaces(spaces), linear_solver(linear_system, method),

      at_rest(spaces.make_vector()), loads(spaces.make_vector())
{
  linear_system.dimension = dim;
  operating_point.walls_held = true;
  at_rest.block(pressure_block) = resting_pressure();

  set_free_motions(has_mass ? std::vector<FieldVector>() : free_rigid_motions(model, spaces));
  set_viscosity(model.rheology->viscosity);
  operating_point.walls_held = false;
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
void FlowSystem<dim>::set_viscosity(const double viscosity)
{
  operating_point.viscosity = viscosity;
  operating_point.rate_scale = 0;
  linear_system.scales = assemble_scales(held_at_rest());
  measure_loads();
}

template <int dim>
FlowState<dim> FlowSystem<dim>::held_at_rest() const
{
  FlowState<dim> held = state(at_rest);
  held.operating_point.walls_held = true;
  held.operating_point.rate_scale = 0;
  return held;
}

template <int dim>
void FlowSystem<dim>::measure_loads()
{
  assemble_residual(held_at_rest(), loads, fault);
  load_norm = scaled_norm(loads, linear_system.scales);
}

template <int dim>
void FlowSystem<dim>::move_in_time(const OperatingPoint &point, const Past *const new_past,
                                   const double typical_speed)
{
  past = new_past;
  move_to(point);
  if (!model.is_closed())
    at_rest.block(pressure_block) = resting_pressure();
  measure_loads();
  least_size = 1e-4 * typical_speed * linear_system.scales.block(velocity_block).l2_norm();
  load_norm = std::max(load_norm, least_size);
}

template <int dim>
void FlowSystem<dim>::move_to(const OperatingPoint &point)
{
  const bool keeps_scales = point.viscosity == operating_point.viscosity;
  operating_point = point;
  if (keeps_scales)
    return;
  const double rate_scale = point.rate_scale;
  set_viscosity(point.viscosity);
  operating_point.rate_scale = rate_scale;
}

template <int dim>
void FlowSystem<dim>::normalize(FlowVector &solution) const
{
  solution -= at_rest;
  linear_system.null_space.project_solution(solution);
  solution += at_rest;
  spaces.constraints.distribute(solution);
}

template <int dim>
double FlowSystem<dim>::resting_pressure() const
{
  double integral = 0;
  double measure = 0;
  const auto add = [&](const FlowPoint<dim> &point, const double excess_pressure)
  {
    integral += point.weight * excess_pressure;
    measure += point.weight;
  };
  for_each_cell(held_at_rest(), model.is_closed() ? Cells::all : Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  if (model.is_closed())
                    for (const FlowPoint<dim> &point : flow.interior)
                      add(point, -point.hydrostatic_pressure);
                  for (const BoundaryPoint<dim> &point : flow.boundary)
                    if (point.condition->is_open())
                      add(point, -point.open_load() * point.normal);
                });
  return Utilities::MPI::sum(integral, spaces.communicator()) /
         Utilities::MPI::sum(measure, spaces.communicator());
}

template <int dim>
void FlowSystem<dim>::add_null_mode(FlowVector mode)
{
  const FlowVector weights =
      apply_mass(FlowState<dim>{model, spaces, mode, held_at_rest().operating_point});
  spaces.constraints.set_zero(mode);
  linear_system.null_space.add(mode, weights);
}

template <int dim>
double FlowSystem<dim>::evaluate(FlowVector &residual, const FlowVector &solution)
{
  if (!assemble_residual(state(solution), residual, fault))
    return std::numeric_limits<double>::infinity();
  linear_system.null_space.project_residual(residual);
  return scaled_norm(residual, linear_system.scales);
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
  const double scale = std::min(load_norm, std::max(size(solution), least_size));
  // A solution that runs away must not pass by its own round-off.
  return std::max(
      {tolerance * scale, round_off(at_rest), std::min(round_off(solution), 1e-6 * load_norm)});
}

template <int dim>
bool FlowSystem<dim>::linearize(const FlowVector &solution)
{
  // Not before, since a residual estimate needs none.
  if (!jacobian)
    jacobian = linear_method() == LinearMethod::matrix_free
                   ? make_matrix_free_jacobian(model, spaces, linear_system)
                   : make_assembled_jacobian(spaces, linear_method(), linear_system);
  if (linearized_at)
    *linearized_at = solution;
  linearization.has_descent = false;
  linear_system.has_inertia = operating_point.density > 0;
  jacobian->update(state(solution), linearization);
  if (operating_point.rate_scale > 0 || operating_point.mass > 0)
  {
    const FieldVector &scales = linear_system.scales.block(velocity_block);
    stiffness.reinit(scales);
    for (unsigned int place = 0; place < scales.locally_owned_size(); ++place)
      stiffness.local_element(place) =
          std::max(1., jacobian->diagonal(place) / (10 * std::pow(scales.local_element(place), 2)));
  }
  return linear_solver.update();
}

template <int dim>
void FlowSystem<dim>::allow_changeover(const Changeover changeover)
{
  if (changeover == Changeover::never)
    return;
  linearized_at = at_rest;
  // The lower one is about what a factorization costs, for the sizes at which MUMPS competes.
  linear_solver.iteration_limit = changeover == Changeover::when_slow ? 200 : 500;
}

template <int dim>
bool FlowSystem<dim>::turn_direct()
{
  linear_solver.set_method(LinearMethod::direct);
  linear_system.matrix_free = nullptr;
  linear_system.coarse_level = nullptr;
  jacobian.reset();
  return linearize(*std::exchange(linearized_at, std::nullopt));
}

template <int dim>
bool FlowSystem<dim>::has_negative_curvature() const
{
  return on_any_rank(linearization.has_descent, spaces.communicator());
}

template <int dim>
double FlowSystem<dim>::solve(FlowVector &step, const FlowVector &residual, const double reduction)
{
  double defect = linear_solver.solve(step, residual, reduction);
  if (linearized_at && linear_solver.has_given_up())
    defect = turn_direct() ? linear_solver.solve(step, residual, reduction) : 1;
  step *= -1;
  spaces.constraints.distribute(step);
  return defect;
}

template <int dim>
bool FlowSystem<dim>::solve_transposed(FlowVector &dual, const FlowVector &solution,
                                       const FlowVector &right_hand_side, const double reduction)
{
  linear_system.is_transposed = true;
  const bool solved =
      linearize(solution) &&
      linear_solver.solve(dual, right_hand_side, reduction) <= std::max(10 * reduction, 1e-5);
  linear_system.is_transposed = false;
  spaces.constraints.distribute(dual);
  return solved;
}

template <int dim>
double FlowSystem<dim>::size(const FlowVector &solution) const
{
  FieldVector scaled = solution.block(velocity_block);
  scaled.scale(linear_system.scales.block(velocity_block));
  return scaled.l2_norm();
}

template <int dim>
double FlowSystem<dim>::unbalanced_load(const FlowVector &solution) const
{
  if (free_motions.empty() || load_norm <= round_off(at_rest))
    return 0;
  FlowVector residual = spaces.make_vector();
  std::string ignored;
  assemble_residual(state(solution), residual, ignored);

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
