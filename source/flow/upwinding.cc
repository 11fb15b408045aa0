#include <slipflow/flow/upwinding.h>

namespace slipflow::internal
{
template <int dim>
Upwinding<dim>::Upwinding(const CellFlow<dim> &flow)
    : flow(flow),
      viscosity_by_speed(flow.operating_point.density * std::pow(flow.volume, 1. / dim) / 2)
{
}

template <int dim>
double Upwinding<dim>::peclet_number() const
{
  double largest = 0;
  for (const FlowPoint<dim> &point : flow.interior)
    largest = std::max(largest, cell_viscosity(point) / (flow.degree() * point.tangent.viscosity));
  return largest;
}

template <int dim>
FullMatrix<double> Upwinding<dim>::velocity_block(const FullMatrix<double> &jacobian) const
{
  FullMatrix<double> matrix(flow.n_velocity_unknowns());
  matrix.fill(jacobian);
  for (const FlowPoint<dim> &point : flow.interior)
  {
    const double factor = point.weight * extra_viscosity(point);
    if (factor == 0)
      continue;
    const auto &gradients = point.velocity_shape_gradients;
    for (unsigned int a = 0; a < gradients.size(); ++a)
      for (unsigned int b = 0; b < gradients.size(); ++b)
      {
        const double entry = factor * (gradients[a] * gradients[b]);
        for (unsigned int i = 0; i < dim; ++i)
          matrix(a * dim + i, b * dim + i) += entry;
      }
  }
  return matrix;
}

template class Upwinding<2>;
template class Upwinding<3>;
} // namespace slipflow::internal
