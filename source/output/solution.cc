#include <slipflow/geometry/point_location.h>
#include <slipflow/output/samples.h>
#include <slipflow/output/solution.h>
#include <slipflow/physics/residuals.h>

namespace slipflow
{
using namespace internal;

namespace
{
template <int dim>
FlowValues<dim> public_values(const FlowPoint &point)
{
  const Tensor<2, 3> stress = point.cauchy_stress();
  FlowValues<dim> values{
      Point<dim>(in_dimension<dim>(point.position)), in_dimension<dim>(point.velocity),
      in_dimension<dim>(point.velocity_gradient),    point.pressure(),
      symmetrize(in_dimension<dim>(stress)),         -point.pressure()};
  values.polymer_stress = point.polymer_stress;
  values.stretch = point.stretch;
  if (dim == 3)
    return values;
  values.hoop_stress = stress[2][2];
  values.hoop_strain = point.velocity_gradient[2][2];
  values.swirl = point.velocity[2];
  values.swirl_stress = in_dimension<dim>(stress[2]);
  values.swirl_strain = in_dimension<dim>(Tensor<2, 3>(point.strain())[2]);
  return values;
}

template <int dim>
BoundaryValues<dim> public_boundary_values(const BoundaryPoint &point)
{
  const Tensor<1, 3> force = -discrete_traction(point);
  return {public_values<dim>(point), in_dimension<dim>(point.normal), in_dimension<dim>(force),
          point.normal_velocity(),   in_dimension<dim>(point.slip),   point.is_slipping(),
          dim == 2 ? force[2] : 0,   dim == 2 ? point.slip[2] : 0};
}
} // namespace

template <int dim>
std::vector<FlowValues<dim>> Solution<dim>::at(const std::vector<Point<dim>> &points) const
{
  std::vector<FlowValues<dim>> result;
  for (const std::optional<FlowSample> &sample :
       sample_flow(state, locate_probes(points, dof_handler(), mappings())))
    result.push_back(public_values<dim>(sample->flow));
  return result;
}

template <int dim>
double
Solution<dim>::integrate(const std::function<double(const FlowValues<dim> &)> &integrand) const
{
  double sum = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  for (const FlowPoint &point : flow.interior)
                    sum += point.weight * integrand(public_values<dim>(point));
                });
  return Utilities::MPI::sum(sum, state.spaces.communicator());
}

template <int dim>
double
Solution<dim>::integrate(const std::string &boundary,
                         const std::function<double(const BoundaryValues<dim> &)> &integrand) const
{
  const unsigned int index = index_of_choice(boundary, boundary_names());
  double sum = 0;
  for_each_boundary_point(state,
                          [&](const BoundaryPoint &point)
                          {
                            if (point.boundary == index)
                              sum += point.weight * integrand(public_boundary_values<dim>(point));
                          });
  return Utilities::MPI::sum(sum, state.spaces.communicator());
}

template <int dim>
double Solution<dim>::flux(const std::string &boundary) const
{
  return integrate(boundary,
                   [](const BoundaryValues<dim> &point) { return point.normal_velocity; });
}

template <int dim>
Tensor<1, dim> Solution<dim>::force(const std::string &boundary) const
{
  Tensor<1, dim> result;
  // Radial forces cancel around the axis.
  for (unsigned int i = 0; i < dim; ++i)
    if (i != state.model.revolved_coordinate())
      result[i] =
          integrate(boundary, [i](const BoundaryValues<dim> &point) { return point.force[i]; });
  return result;
}

template <int dim>
std::vector<std::string> Solution<dim>::boundary_names() const
{
  return state.model.boundary_names();
}

template <int dim>
const DoFHandler<dim> &Solution<dim>::dof_handler() const
{
  return state.spaces.dof_handler;
}

template <int dim>
const hp::MappingCollection<dim> &Solution<dim>::mappings() const
{
  return state.spaces.mappings;
}

template <int dim>
FlowVector Solution<dim>::unknowns() const
{
  FlowVector shown = state.solution;
  if (state.is_at_rest)
    shown.block(velocity_block) = 0;
  return state.spaces.with_ghost_cells(shown);
}

template class Solution<2>;
template class Solution<3>;
} // namespace slipflow
