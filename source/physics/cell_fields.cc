#include <slipflow/base/processors.h>
#include <slipflow/physics/cell_fields.h>

namespace slipflow::internal
{
namespace
{
/// Set the rows of the inverse of the matrix with these columns, and return the determinant.
template <int dim>
double set_inverse(const std::array<Tensor<1, dim>, dim> &columns, Tensor<2, 3> &inverse)
{
  const auto entry = [&](const unsigned int d, const unsigned int i)
  { return d % 3 < dim && i % 3 < dim ? columns[d % 3][i % 3] : (d % 3 == i % 3 ? 1. : 0.); };
  const auto cofactor = [&](const unsigned int d, const unsigned int i)
  { return entry(d + 1, i + 1) * entry(d + 2, i + 2) - entry(d + 1, i + 2) * entry(d + 2, i + 1); };
  const double determinant =
      entry(0, 0) * cofactor(0, 0) + entry(0, 1) * cofactor(0, 1) + entry(0, 2) * cofactor(0, 2);
  const double factor = 1 / determinant;
#pragma GCC unroll 9
  for (unsigned int k = 0; k < 9; ++k)
    inverse[k / 3][k % 3] = k / 3 < dim && k % 3 < dim ? factor * cofactor(k / 3, k % 3) : 0;
  return determinant;
}

/// Set what does not depend on the model. `weight` is that on the unit cell.
template <int dim>
SLIPFLOW_FOR_EACH_PROCESSOR void
map_to_cell(const Point<dim> &origin, const Jet<dim, Tensor<1, dim>> &position,
            const Jet<dim, Tensor<1, 3>> &velocity, const Jet<dim, double> &pressure,
            const double weight, FlowPoint &__restrict point)
{
  point.weight = weight * set_inverse<dim>(position.slopes, point.inverse_jacobian);
  point.excess_pressure = pressure.value;
#pragma GCC unroll 3
  for (unsigned int j = 0; j < 3; ++j)
  {
    const auto derivative = [&](const auto &slope)
    {
      const Tensor<2, 3> &inverse = point.inverse_jacobian;
      const double sum = slope(0) * inverse[0][j] + slope(1) * inverse[1][j];
      return dim == 2 ? sum : sum + slope(dim - 1) * inverse[2][j];
    };
    point.position[j] = j < dim ? origin[j] + position.value[j] : 0;
    point.velocity[j] = velocity.value[j];
    point.excess_pressure_gradient[j] =
        derivative([&](const unsigned int d) { return pressure.slopes[d]; });
#pragma GCC unroll 3
    for (unsigned int i = 0; i < 3; ++i)
      point.velocity_gradient[i][j] =
          derivative([&](const unsigned int d) { return velocity.slopes[d][i]; });
  }
}
} // namespace

template <int dim>
void CellFields<dim>::fill(const unsigned int q, FlowPoint &point) const
{
  map_to_cell<dim>(origin, position.jets[q], velocity.jets[q], pressure.jets[q], weights[q], point);
  point.weight *= model.revolution(point.position);
  point.hydrostatic_pressure = model.hydrostatic_pressure(point.position);
  if (model.is_axisymmetric)
  {
    const unsigned int radial = model.radial;
    const auto &slopes = position.jets[q].slopes;
    const bool is_on_axis = point.position[radial] <=
                            1e-10 * std::sqrt(slopes[0].norm_square() + slopes[1].norm_square());
    Tensor<2, 3> &gradient = point.velocity_gradient;
    const Tensor<1, 2> outward = Point<2>::unit_vector(radial);
    point.hoop_curvature = (is_on_axis ? 0 : 1 / point.position[radial]) * outward;
    // On the axis, v / r has the limit ∂v/∂r.
    set_hoop_gradient(is_on_axis ? transpose(gradient)[radial] : point.velocity,
                      is_on_axis ? outward : point.hoop_curvature, gradient);
  }
}

template <int dim>
void CellFields<dim>::submit(const unsigned int q, const FlowPoint &point,
                             const Integrand &integrand)
{
  tested_velocity.jets[q].value =
      point.weight * (integrand.velocity + hoop_force(integrand.gradient, point.hoop_curvature));
  tested_pressure.jets[q].value = point.weight * integrand.pressure;
  for (unsigned int d = 0; d < dim; ++d)
  {
    const Tensor<1, 3> row = point.weight * point.inverse_jacobian[d];
    tested_velocity.jets[q].slopes[d] = integrand.gradient * row;
    tested_pressure.jets[q].slopes[d] = integrand.pressure_gradient * row;
  }
}

template <int dim>
void CellFields<dim>::add_submitted(const TensorQuadrature<dim> &quadrature, Vector<double> &local)
{
  tested_velocity.integrate(quadrature.tables(&LineBases::velocity));
  tested_pressure.integrate(quadrature.tables(&LineBases::pressure));
  AssertDimension(local.size(),
                  model.n_components * tested_velocity.nodal.size() + tested_pressure.nodal.size());
  double *next = local.begin();
  for (const Tensor<1, 3> &node : tested_velocity.nodal)
    for (unsigned int c = 0; c < model.n_components; ++c)
      *next++ += node[c];
  for (const double node : tested_pressure.nodal)
    *next++ += node;
}

template class CellFields<2>;
template class CellFields<3>;
} // namespace slipflow::internal
