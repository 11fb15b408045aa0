#include <slipflow/flow/cell_fields.h>
#include <slipflow/flow/local_blocks.h>

namespace slipflow::internal
{
template <int dim>
void CellFields<dim>::set_weights(const Grid<dim> &grid)
{
  weights.resize(grid.size());
  weights[0] = 1;
  unsigned int count = 1;
  for (const LineBases *line : grid.lines)
  {
    for (unsigned int i = line->weights.size(); i-- > 0;)
      for (unsigned int q = 0; q < count; ++q)
        weights[i * count + q] = line->weights[i] * weights[q];
    count *= line->weights.size();
  }
}

template <int dim>
void CellFields<dim>::fill(const unsigned int q, FlowPoint<dim> &point) const
{
  Tensor<2, dim> jacobian;
  Tensor<2, dim> velocity_slopes;
  Tensor<1, dim> pressure_slopes;
  for (unsigned int d = 0; d < dim; ++d)
  {
    pressure_slopes[d] = pressure.jets[q].slopes[d];
    for (unsigned int i = 0; i < dim; ++i)
    {
      jacobian[i][d] = position.jets[q].slopes[d][i];
      velocity_slopes[i][d] = velocity.jets[q].slopes[d][i];
    }
  }
  point.position = origin + position.jets[q].value;
  point.weight = weights[q] * determinant(jacobian);
  if (is_axisymmetric)
  {
    point.weight *= 2 * numbers::PI * point.position[0];
    point.inverse_radius = point.position[0] > 1e-10 * jacobian.norm() ? 1 / point.position[0] : 0;
  }
  point.inverse_jacobian = invert(jacobian);
  point.velocity = velocity.jets[q].value;
  point.velocity_gradient = velocity_slopes * point.inverse_jacobian;
  point.excess_pressure = pressure.jets[q].value;
  point.excess_pressure_gradient = pressure_slopes * point.inverse_jacobian;
  point.velocity_shapes.clear();
  point.pressure_shapes.clear();
}

template <int dim>
void CellFields<dim>::submit(const unsigned int q, const FlowPoint<dim> &point,
                             const Integrand<dim> &integrand)
{
  tested_velocity.jets[q].value = point.weight * integrand.force;
  tested_pressure.jets[q].value = point.weight * integrand.source;
  for (unsigned int d = 0; d < dim; ++d)
  {
    const Tensor<1, dim> row = point.weight * point.inverse_jacobian[d];
    tested_velocity.jets[q].slopes[d] = integrand.stress * row;
    tested_pressure.jets[q].slopes[d] = integrand.flux * row;
  }
}

template <int dim>
void CellFields<dim>::add_submitted(const Grid<dim> &grid, Vector<double> &local)
{
  tested_velocity.integrate(grid.tables(&LineBases::velocity));
  tested_pressure.integrate(grid.tables(&LineBases::pressure));
  const unsigned int n_nodes = tested_velocity.nodal.size();
  for (unsigned int a = 0; a < n_nodes; ++a)
    add_block(local, a, tested_velocity.nodal[a]);
  for (unsigned int c = 0; c < tested_pressure.nodal.size(); ++c)
    local[dim * n_nodes + c] += tested_pressure.nodal[c];
}

template class CellFields<2>;
template class CellFields<3>;
} // namespace slipflow::internal
