#include <slipflow/flow/boundary_terms.h>
#include <slipflow/geometry/point_location.h>
#include <slipflow/output/solution.h>

namespace slipflow
{
using namespace internal;

namespace
{
template <int dim>
FlowValues<dim> public_values(const FlowPoint<dim> &point)
{
  return {point.position,     point.velocity,        point.velocity_gradient,
          point.pressure(),   point.cauchy_stress(), point.extra_hoop_stress - point.pressure(),
          point.hoop_strain()};
}
} // namespace

template <int dim>
std::vector<FlowValues<dim>> Solution<dim>::at(const std::vector<Point<dim>> &points) const
{
  CellFlow<dim> flow(state);
  std::vector<FlowValues<dim>> result;
  for (const PointLocation<dim> &location : locate_points(points, dof_handler(), mappings()))
  {
    FlowValues<dim> sum;
    for (const auto &[cell, unit_point] : location.places)
    {
      flow.reinit(cell);
      const FlowPoint<dim> point = flow.at(unit_point);
      sum.velocity += point.velocity;
      sum.velocity_gradient += point.velocity_gradient;
      sum.pressure += point.pressure();
      sum.stress += point.cauchy_stress();
      sum.hoop_stress += point.extra_hoop_stress - point.pressure();
      // On the axis, v_r / r has this limit.
      sum.hoop_strain += state.model.is_axisymmetric && point.inverse_radius == 0
                             ? point.velocity_gradient[0][0]
                             : point.hoop_strain();
    }
    const auto mean = [&](const auto &own)
    { return Utilities::MPI::sum(own, state.spaces.communicator()) / double(location.n_places); };
    result.push_back({location.point, mean(sum.velocity), mean(sum.velocity_gradient),
                      mean(sum.pressure), mean(sum.stress), mean(sum.hoop_stress),
                      mean(sum.hoop_strain)});
  }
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
                  for (const FlowPoint<dim> &point : flow.interior)
                    sum += point.weight * integrand(public_values(point));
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
                          [&](const BoundaryPoint<dim> &point)
                          {
                            if (point.boundary == index)
                              sum += point.weight *
                                     integrand({public_values<dim>(point), point.normal,
                                                -discrete_traction(point), point.normal_velocity(),
                                                point.slip, point.is_slipping()});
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
  for (unsigned int i = state.model.is_axisymmetric ? 1 : 0; i < dim; ++i)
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
