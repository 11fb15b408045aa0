#include <slipflow/flow/preconditioner_terms.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
FullMatrix<double> zero_pressure_matrix(const CellFlow<dim> &flow)
{
  return FullMatrix<double>(flow.interior[0].pressure_shapes.size());
}

/// Add ∫ (reaction p + transport·∇p) q + diffusion ∇p·∇q over one point.
template <int dim>
void add_pressure_terms(const FlowPoint<dim> &point, const double reaction,
                        const Tensor<1, dim> &transport, const double diffusion,
                        FullMatrix<double> &matrix)
{
  const auto &shapes = point.pressure_shapes;
  const auto &gradients = point.pressure_shape_gradients;
  for (unsigned int i = 0; i < matrix.m(); ++i)
    for (unsigned int j = 0; j < matrix.n(); ++j)
      matrix(i, j) +=
          point.weight * ((reaction * shapes[j] + transport * gradients[j]) * shapes[i] +
                          diffusion * (gradients[j] * gradients[i]));
}
} // namespace

template <int dim>
FullMatrix<double> pressure_mass(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 1 / point.tangent.viscosity, {}, 0, matrix);
  return matrix;
}

template <int dim>
FullMatrix<double> pressure_laplacian(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 0, {}, 1, matrix);

  // A weak penalty on all its boundary keeps the matrix of a closed domain regular.
  const double closed_penalty = flow.model.is_closed() ? 1e-8 : 0;
  const double open_penalty = 2 * std::pow(flow.cell->get_fe().degree, 2);
  for (const BoundaryPoint<dim> &point : flow.boundary)
  {
    const double penalty = point.condition->held() == Held::all ? closed_penalty : open_penalty;
    add_pressure_terms(point, penalty / point.width, {}, 0, matrix);
  }
  return matrix;
}

template <int dim>
FullMatrix<double> pressure_transport(const CellFlow<dim> &flow)
{
  const double density = flow.operating_point.density;
  FullMatrix<double> matrix = zero_pressure_matrix(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    add_pressure_terms(point, 0, density / point.tangent.viscosity * point.velocity, 0, matrix);
  for (const BoundaryPoint<dim> &point : flow.boundary)
  {
    const double viscosity = flow.interior[point.stress_shapes[0].first].tangent.viscosity;
    add_pressure_terms(point, density / viscosity * std::max(-point.normal_velocity(), 0.), {}, 0,
                       matrix);
  }
  return matrix;
}

template <int dim>
FullMatrix<double> upwinded_velocity_block(const CellFlow<dim> &flow,
                                           const FullMatrix<double> &jacobian)
{
  FullMatrix<double> matrix(flow.interior[0].n_velocity_unknowns());
  matrix.fill(jacobian);
  const double spacing = std::pow(flow.volume, 1. / dim) / flow.cell->get_fe().degree;
  for (const FlowPoint<dim> &point : flow.interior)
  {
    const double extra_viscosity =
        flow.operating_point.density * point.velocity.norm() * spacing / 2 -
        point.tangent.viscosity;
    if (extra_viscosity <= 0)
      continue;
    const auto &gradients = point.velocity_shape_gradients;
    for (unsigned int a = 0; a < gradients.size(); ++a)
      for (unsigned int b = 0; b < gradients.size(); ++b)
      {
        const double entry = point.weight * extra_viscosity * (gradients[a] * gradients[b]);
        for (unsigned int i = 0; i < dim; ++i)
          matrix(a * dim + i, b * dim + i) += entry;
      }
  }
  return matrix;
}

template <int dim>
void WallDrag::add(const CellFlow<dim> &flow)
{

  for (const BoundaryPoint<dim> &point : flow.boundary)
    if (point.condition->held() == Held::all)
    {
      const double slip = trace(point.slip_derivative) / (dim - 1);
      patches.push_back({point.weight, slip, std::max(1 - point.wall_point.penalty * slip, 0.)});
    }
}

double WallDrag::total(const double viscosity, const double volume, MPI_Comm communicator) const
{
  double area = 0;
  for (const Patch &patch : patches)
    area += patch.area;
  area = Utilities::MPI::sum(area, communicator);
  const double whole_volume = Utilities::MPI::sum(volume, communicator);

  // In a channel of width H = 2 volume / area, the mean speed is slip + stress · H / 6μ.
  double drag = 0;
  for (const Patch &patch : patches)
    drag += patch.area * patch.stress /
            (patch.slip + patch.stress * whole_volume / (3 * area * viscosity));
  return Utilities::MPI::sum(drag, communicator) / whole_volume;
}

template FullMatrix<double> pressure_mass(const CellFlow<2> &);
template FullMatrix<double> pressure_mass(const CellFlow<3> &);
template FullMatrix<double> pressure_laplacian(const CellFlow<2> &);
template FullMatrix<double> pressure_laplacian(const CellFlow<3> &);
template FullMatrix<double> pressure_transport(const CellFlow<2> &);
template FullMatrix<double> pressure_transport(const CellFlow<3> &);
template FullMatrix<double> upwinded_velocity_block(const CellFlow<2> &,
                                                    const FullMatrix<double> &);
template FullMatrix<double> upwinded_velocity_block(const CellFlow<3> &,
                                                    const FullMatrix<double> &);
template void WallDrag::add(const CellFlow<2> &);
template void WallDrag::add(const CellFlow<3> &);
} // namespace slipflow::internal
