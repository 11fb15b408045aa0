#include <slipflow/flow/grids.h>
#include <slipflow/two_phase/point_basis.h>

#include <deal.II/base/polynomial.h>

namespace slipflow::internal
{
template <int dim>
PointBasis<dim>::PointBasis(const unsigned int degree) : n_nodes(degree + 1)
{
  std::vector<double> derivatives(n_nodes);
  for (const auto &polynomial : Polynomials::generate_complete_Lagrange_basis(line_nodes(degree)))
  {
    polynomial.value(0, derivatives);
    Line &own = coefficients.emplace_back();
    for (unsigned int power = 0; power < n_nodes; ++power)
      own[power] = derivatives[power] / std::tgamma(power + 1);
  }
}

template <int dim>
void PointBasis<dim>::move_to(const Point<dim> &unit_point)
{
  for (unsigned int d = 0; d < dim; ++d)
    for (unsigned int node = 0; node < n_nodes; ++node)
    {
      double value = 0;
      double slope = 0;
      double curvature = 0;
      for (unsigned int power = n_nodes; power-- > 0;)
      {
        curvature = curvature * unit_point[d] + 2 * slope;
        slope = slope * unit_point[d] + value;
        value = value * unit_point[d] + coefficients[node][power];
      }
      lines[d][0][node] = value;
      lines[d][1][node] = slope;
      lines[d][2][node] = curvature;
    }
}

template <int dim>
Tensor<1, dim> PointBasis<dim>::gradient(const std::vector<double> &nodal) const
{
  Tensor<1, dim> result;
  for (unsigned int d = 0; d < dim; ++d)
    result[d] = slope(nodal, d);
  return result;
}

template <int dim>
Tensor<2, dim> PointBasis<dim>::gradient(const std::vector<Tensor<1, dim>> &nodal) const
{
  Tensor<2, dim> slopes;
  for (unsigned int d = 0; d < dim; ++d)
    slopes[d] = slope(nodal, d);
  return transpose(slopes);
}

template <int dim>
void PointBasis<dim>::shapes(const Tensor<2, dim> &inverse_jacobian, std::vector<double> &values,
                             std::vector<Tensor<1, dim>> &gradients) const
{
  tensor_shapes<dim>(
      n_nodes,
      [&](const unsigned int d) { return std::pair(lines[d][0].data(), lines[d][1].data()); },
      inverse_jacobian, values, gradients);
}

template class PointBasis<2>;
template class PointBasis<3>;
} // namespace slipflow::internal
