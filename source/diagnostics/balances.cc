#include <slipflow/diagnostics/balances.h>
#include <slipflow/diagnostics/creep.h>
#include <slipflow/diagnostics/yield_surfaces.h>

namespace slipflow::internal
{
namespace
{
/// The largest stress whose round-off is in the equations.
template <int dim>
double largest_stress(const FlowState<dim> &state)
{
  return std::max(state.solution.block(pressure_block).linfty_norm(),
                  state.operating_point.stress_scale);
}

template <int dim>
double yield_surface_error_of(const FlowState<dim> &state)
{
  if (state.operating_point.rate_scale == 0 || state.model.surrounding || state.is_at_rest)
    return 0;
  double missed = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow) { missed += missed_dissipation(flow).value_or(0); });
  missed = std::abs(Utilities::MPI::sum(missed, state.spaces.communicator()));
  return missed > 0 ? missed / flow_power(state) : 0;
}

double cell_reynolds_number_at(const FlowPoint &point, const double density,
                               const unsigned int degree)
{
  const Tensor<1, 3> transport = point.transport();
  if (transport.norm_square() == 0)
    return 0;

  const double stretching =
      transport * point.velocity_gradient * transport / transport.norm_square();
  return density * std::abs(stretching) * std::pow(point.node_distance(degree), 2) /
         point.total_viscosity();
}

/// Whether two boundaries with different velocities meet in the cell, as at the lid of a cavity. No
/// mesh resolves that corner, and the rest of the flow hardly feels it.
template <int dim>
bool has_velocity_jump(const CellFlow<dim> &flow)
{
  const auto is_wall = [](const BoundaryPoint &point)
  { return point.condition->constrained() == ConstrainedComponents::all; };
  const auto first = std::find_if(flow.boundary.begin(), flow.boundary.end(), is_wall);
  return std::any_of(first, flow.boundary.end(),
                     [&](const BoundaryPoint &point)
                     {
                       return is_wall(point) && point.boundary != first->boundary &&
                              point.given_velocity != first->given_velocity;
                     });
}

/// A drag α confines the shear at a wall to a layer of width δ = sqrt(η / α), across which the
/// speed changes by τ δ / η. A cell that is far wider lets it change by more, and the wall stress τ
/// falls short by that excess over the speed outside the layer.
template <int dim>
double missed_friction_share(const CellFlow<dim> &flow, const BoundaryPoint &point)
{
  const FlowPoint &far =
      flow.interior[(point.face % 2 == 0 ? point.stress_shapes.back() : point.stress_shapes.front())
                        .first];
  const double layer =
      std::sqrt(far.total_viscosity() / resistance(far, flow.context(flow.fluid_at(far))));
  const Tensor<1, 3> outside = point.tangential() * (far.velocity - point.given_velocity);
  if (!(point.width > 4 * layer) || outside.norm() == 0)
    return 0;
  const double excess =
      (outside - point.slip).norm() - wall_shear_stress(point) * layer / far.total_viscosity();
  return std::clamp(excess / outside.norm(), 0., 1.);
}

/// The load along one open boundary that its given pressure does not follow.
class TiltSums
{
public:
  void add(const FlowModel &fluid, const BoundaryPoint &point)
  {
    const BoundaryCondition &condition = *point.condition;
    Tensor<1, 3> load = (condition.is_outlet() ? 0 : fluid.density) * fluid.gravity;
    if (fluid.body_force.is_constant())
      load += fluid.body_force.vector({});
    force += point.weight * tangential_projector(point.normal) * load;
    area += point.weight;
    const double pressure =
        condition.traction(point.position, point.normal, point.wall_point.time).norm();
    for (unsigned int i = 0; i <= 3; ++i)
    {
      const double value = i < 3 ? point.position[i] : pressure;
      bounds[2 * i] = std::max(bounds[2 * i], value);
      bounds[2 * i + 1] = std::max(bounds[2 * i + 1], -value);
    }
  }

  /// The difference in pressure that would balance the load, or 0 if the given pressure varies.
  double missing_pressure(MPI_Comm communicator)
  {
    area = Utilities::MPI::sum(area, communicator);
    force = Utilities::MPI::sum(force, communicator);
    Utilities::MPI::max(bounds, communicator, bounds);
    if (area == 0)
      return 0;
    double difference = 0;
    for (unsigned int d = 0; d < 3; ++d)
      difference += std::abs(force[d]) / area * (bounds[2 * d] + bounds[2 * d + 1]);
    return bounds[6] + bounds[7] < 1e-3 * difference ? difference : 0;
  }

private:
  double area = 0;
  Tensor<1, 3> force;
  /// The largest value, and minus the least, of each coordinate and of the given pressure.
  std::vector<double> bounds = std::vector<double>(8, std::numeric_limits<double>::lowest());
};
} // namespace

ResidualSums sums_of(const FlowModel &model, const FlowVector &residual)
{
  const FieldVector &momentum = residual.block(velocity_block);
  Tensor<1, 3> sum;
  for (unsigned int i = 0; i < momentum.locally_owned_size(); ++i)
    sum[i % model.n_components] += momentum.local_element(i);
  sum = Utilities::MPI::sum(sum, momentum.get_mpi_communicator());
  const FieldVector &continuity = residual.block(pressure_block);
  return {model.is_axisymmetric ? std::abs(sum[model.axial()]) : sum.norm(),
          continuity.mean_value() * static_cast<double>(continuity.size())};
}

template <int dim>
double mass_imbalance(const FlowState<dim> &state, const std::vector<double> &fluxes,
                      const double area, const double max_speed)
{
  double net = 0;
  double passing = 0;
  for (const double flux : fluxes)
  {
    net += flux;
    passing += std::abs(flux) / 2;
  }
  double viscosity = state.model.total_viscosity(state.operating_point);
  if (state.model.surrounding)
    viscosity = std::min(viscosity, state.second_fluid.operating_point.viscosity);
  // Round-off in the pressure drives a flux of some 1e-15 of this.
  const double pressure_flux = largest_stress(state) *
                               state.spaces.domain.volume(state.model.revolved_coordinate()) /
                               viscosity;
  return net == 0
             ? 0
             : std::abs(net) / std::max({passing, 1e-4 * max_speed * area, 1e-10 * pressure_flux});
}

template <int dim>
FlowSurvey::FlowSurvey(const FlowState<dim> &state)
    : yield_surface_error(yield_surface_error_of(state))
{
  const FlowModel &model = state.model;
  double area = 0;
  double viscous_force = 0;
  double friction = 0;
  std::vector<TiltSums> tilts(model.boundaries.size());
  const auto add_cell = [&](const CellFlow<dim> &flow)
  {
    const bool is_singular = has_velocity_jump(flow);
    for (const FlowPoint &point : flow.interior)
    {
      const TermContext context = flow.context(flow.fluid_at(point));
      const double density = context.model.density;
      // The forces that the motion causes: all but the pressure's and the given ones.
      force_scale += point.weight * (total_force(point, context) - point.excess_pressure_gradient +
                                     context.model.force(point.position, context.at.time))
                                        .norm();
      if (!is_singular)
        cell_reynolds_number =
            std::max(cell_reynolds_number, cell_reynolds_number_at(point, density, flow.degree()));
    }
    for (const BoundaryPoint &point : flow.boundary)
    {
      area += point.weight;
      viscous_force += point.weight * point.extra_stress.norm();
      if (point.condition->is_wall())
      {
        const double own = point.weight * wall_shear_stress(point);
        friction += own;
        missed_wall_friction += own * missed_friction_share(flow, point);
      }
      // A rigid motion has no stress, but the penalty on it has its round-off.
      force_scale += 1e-5 * point.weight * point.wall_point.penalty * point.velocity.norm();
      if (model.periods.empty() &&
          (point.condition->is_outflow() ||
           point.condition->constrained() == ConstrainedComponents::tangential))
        tilts[point.boundary].add(model.fluid(flow.fluid_at(point)), point);
    }
  };
  for_each_cell(state, Cells::all, add_cell);

  MPI_Comm communicator = state.spaces.communicator();
  area = Utilities::MPI::sum(area, communicator);
  viscous_force = Utilities::MPI::sum(viscous_force, communicator);
  const double least_stress = viscous_force / area + 1e-8 * largest_stress(state);
  force_scale = Utilities::MPI::sum(force_scale, communicator) + least_stress * area;
  cell_reynolds_number = Utilities::MPI::max(cell_reynolds_number, communicator);
  if (missed_wall_friction = Utilities::MPI::sum(missed_wall_friction, communicator);
      missed_wall_friction > 0)
    missed_wall_friction /=
        std::max(Utilities::MPI::sum(friction, communicator), least_stress * area / 10);
  for (unsigned int boundary = 0; boundary < tilts.size(); ++boundary)
    if (tilts[boundary].missing_pressure(communicator) > least_stress && !state.is_at_rest)
      tilted_boundary = boundary;
}

SLIPFLOW_INSTANTIATE(mass_imbalance);
template FlowSurvey::FlowSurvey(const FlowState<2> &);
template FlowSurvey::FlowSurvey(const FlowState<3> &);
} // namespace slipflow::internal
