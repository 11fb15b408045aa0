#include <slipflow/operators/pressure_matrices.h>

namespace slipflow::internal
{
namespace
{

} // namespace

template <int dim>
void PressureMatrices<dim>::reinit(const CellFlow<dim> &new_flow)
{
  flow = &new_flow;
  permeabilities.assign(flow->interior.size(), 1);
  shapes.resize(std::max(shapes.size(), flow->interior.size() + flow->boundary.size()));
  auto next = shapes.begin();
  for (unsigned int q = 0; q < flow->interior.size(); ++q)
    shapes_at<dim>(flow->quadrature().tables(&LineBases::pressure), q,
                   in_dimension<dim>(flow->interior[q].inverse_jacobian), *next++);
  for (unsigned int i = 0; i < flow->boundary.size(); ++i)
    shapes_at<dim>(flow->face_quadrature(flow->boundary[i].face).tables(&LineBases::pressure),
                   i % flow->points_per_face(),
                   in_dimension<dim>(flow->boundary[i].inverse_jacobian), *next++);
}

template <int dim>
FullMatrix<double> PressureMatrices<dim>::mass() const
{
  FullMatrix<double> matrix(shapes[0].size());
  auto next = shapes.begin();
  for (const FlowPoint &point : flow->interior)
    add_pressure_terms(*next++, point.weight / point.tangent.viscosity, {}, 0, matrix);
  return matrix;
}

template <int dim>
FullMatrix<double> PressureMatrices<dim>::laplacian() const
{
  FullMatrix<double> matrix(shapes[0].size());
  auto next = shapes.begin();
  for (unsigned int q = 0; q < flow->interior.size(); ++q)
    add_pressure_terms(*next++, 0, {}, flow->interior[q].weight * permeabilities[q], matrix);

  // A weak penalty on all its boundary keeps the matrix of a closed domain regular.
  const double closed_penalty = flow->model.is_closed() ? 1e-8 : 0;
  const double open_penalty = 2 * std::pow(flow->degree(), 2);
  for (const BoundaryPoint &point : flow->boundary)
  {
    const double penalty = point.condition->is_open() ? open_penalty : closed_penalty;
    add_pressure_terms(*next++,
                       point.weight * permeabilities[point.nearest_node()] * penalty / point.width,
                       {}, 0, matrix);
  }
  return matrix;
}

template <int dim>
FullMatrix<double> PressureMatrices<dim>::transport() const
{
  const auto factor = [&](const unsigned int q) {
    return flow->operating_point.density * permeabilities[q] / flow->interior[q].tangent.viscosity;
  };
  FullMatrix<double> matrix(shapes[0].size());
  auto next = shapes.begin();
  for (unsigned int q = 0; q < flow->interior.size(); ++q)
    add_pressure_terms(*next++, 0,
                       flow->interior[q].weight * factor(q) *
                           in_dimension<dim>(flow->interior[q].transport()),
                       0, matrix);
  for (const BoundaryPoint &point : flow->boundary)
  {
    const bool is_crossed = !point.condition->is_periodic() && !point.condition->is_free_surface();
    add_pressure_terms(*next++,
                       is_crossed ? point.weight * factor(point.nearest_node()) *
                                        std::max(-point.normal_velocity(), 0.)
                                  : 0,
                       {}, 0, matrix);
  }
  return matrix;
}

template class PressureMatrices<2>;
template class PressureMatrices<3>;
} // namespace slipflow::internal
