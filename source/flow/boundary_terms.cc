#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stress_elimination.h>

namespace slipflow::internal
{
template <int dim>
Tensor<2, dim> direct_traction_derivative(const BoundaryPoint<dim> &point, const double shape,
                                          const Tensor<1, dim> &gradient, const double density)
{
  if (point.is_stabilized)
  {
    const double speed = point.velocity.norm();
    const double leak = (point.velocity - point.given_velocity) * point.normal;
    const Tensor<1, dim> along = speed > 0 ? point.velocity / speed : point.velocity;
    return density / 2 * shape *
           (outer_product(point.velocity - speed * point.normal, point.normal) +
            leak * (identity<dim>() - outer_product(point.normal, along)));
  }
  if (!point.condition->is_outflow())
    return {};
  const StressTangent<dim> &tangent = point.tangent;
  Tensor<2, dim> derivative = tangent.viscosity * outer_product(gradient, point.normal);
  // dη = √2 κ A:dD / g
  if (tangent.stiffening != 0)
    derivative += numbers::SQRT2 * tangent.stiffening / tangent.rate *
                  outer_product(point.normal * point.velocity_gradient,
                                tangent.direction * gradient + tangent.hoop_direction * shape *
                                                                   point.inverse_radius *
                                                                   Point<dim>::unit_vector(0));
  if (const double outward = point.velocity * point.normal; outward < 0)
    derivative += density / 2 * shape *
                  (outward * identity<dim>() + outer_product(point.velocity, point.normal));
  return derivative;
}

template <int dim>
Tensor<1, dim> extra_traction(const BoundaryPoint<dim> &point)
{
  const double density = point.density;
  Tensor<1, dim> traction =
      point.held * (point.extra_stress * point.normal) - total_penalty(point) * point.residual;
  // The large, fixed parts are summed first, so that their round-off does not vary with the
  // solution.
  if (point.condition->is_open())
    traction += point.open_load() + point.excess_pressure * point.normal;
  // The first part takes out the energy that convection carries through the leak b·n. The second
  // holds the leak down where the viscous penalty is too weak.
  if (point.is_stabilized)
    traction += density / 2 * ((point.velocity - point.given_velocity) * point.normal) *
                (point.velocity - point.velocity.norm() * point.normal);
  // Tn = η (∇v)ᵀn, plus the term that takes out the kinetic energy that backflow brings in.
  if (point.condition->is_outflow())
    traction += point.tangent.viscosity * point.normal * point.velocity_gradient +
                density / 2 * std::min(point.velocity * point.normal, 0.) * point.velocity;
  return traction;
}

namespace
{
/// The derivative of t + pn, without the pn of an open boundary.
template <int dim>
FullMatrix<double> extra_traction_derivative(const CellFlow<dim> &flow,
                                             const BoundaryDerivatives &derivatives)
{
  const double density = flow.operating_point.density;
  FullMatrix<double> traction(derivatives.residual.m(), derivatives.residual.n());
  for (unsigned int i = 0; i < flow.boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = flow.boundary[i];
    for (unsigned int column = 0; column < traction.n(); ++column)
      add_column_block(traction, i, column,
                       point.held * get_column_block<dim>(derivatives.traction, i, column) -
                           total_penalty(point) *
                               get_column_block<dim>(derivatives.residual, i, column));
    if (point.has_direct_traction())
      for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
        add_block(traction, i, a,
                  direct_traction_derivative(point, point.velocity_shapes[a],
                                             point.velocity_shape_gradients[a], density));
  }
  return traction;
}
} // namespace

template <int dim>
Tensor<1, dim> discrete_traction(const BoundaryPoint<dim> &point)
{
  if (point.condition->is_periodic())
    return point.cauchy_stress() * point.normal;
  return extra_traction(point) - point.pressure() * point.normal;
}

template <int dim>
void add_boundary_residual(const CellFlow<dim> &flow, Vector<double> &residual)
{
  flow.integrate_boundary(
      [&](const BoundaryPoint<dim> &point)
      {
        if (point.condition->is_periodic())
          return Integrand<dim>{};
        return Integrand<dim>{-extra_traction(point), {}, -point.normal_velocity(), {}};
      },
      residual);
}

template <int dim>
FullMatrix<double> discrete_traction_derivative(const CellFlow<dim> &flow)
{
  const BoundaryDerivatives derivatives = differentiate_boundary(flow.interior, flow.boundary);
  FullMatrix<double> traction = extra_traction_derivative(flow, derivatives);
  for (unsigned int i = 0; i < flow.boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = flow.boundary[i];
    for (unsigned int column = 0; point.condition->is_periodic() && column < traction.n(); ++column)
      add_column_block(traction, i, column, get_column_block<dim>(derivatives.traction, i, column));
    for (unsigned int c = 0; !point.condition->is_open() && c < point.pressure_shapes.size(); ++c)
      add_column_block(traction, i, point.n_velocity_unknowns() + c,
                       -point.pressure_shapes[c] * point.normal);
  }
  return traction;
}

template <int dim>
void add_boundary_jacobian(const CellFlow<dim> &flow, FullMatrix<double> &jacobian)
{
  if (flow.boundary.empty())
    return;
  const BoundaryDerivatives derivatives = differentiate_boundary(flow.interior, flow.boundary);

  // The momentum rows are −(Vᵀ W d(t + pn) + Nᵀ W db), for the shape values V and the weights W.
  // The second part is the derivative of the lifting in ∫ τ:∇w.
  const FullMatrix<double> traction = extra_traction_derivative(flow, derivatives);
  FullMatrix<double> weighted_shapes(traction.m(), traction.n());
  FullMatrix<double> weighted_residual = weighted_shapes;
  for (unsigned int i = 0; i < flow.boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = flow.boundary[i];
    for (unsigned int column = 0; column < traction.n(); ++column)
      add_column_block(weighted_residual, i, column,
                       point.weight * get_column_block<dim>(derivatives.residual, i, column));
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
      add_block(weighted_shapes, i, a, point.weight * point.velocity_shapes[a] * identity<dim>());
    if (point.condition->is_open())
      for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
        add_pressure_coupling(point, c, -point.weight * point.pressure_shapes[c] * point.normal,
                              jacobian);
  }

  FullMatrix<double> momentum_part(traction.n(), traction.n());
  weighted_shapes.Tmmult(momentum_part, traction);
  derivatives.strain_traction.Tmmult(momentum_part, weighted_residual, true);
  jacobian.add(momentum_part, -1., 0, 0);
}

template Tensor<2, 2> direct_traction_derivative(const BoundaryPoint<2> &, double,
                                                 const Tensor<1, 2> &, double);
template Tensor<2, 3> direct_traction_derivative(const BoundaryPoint<3> &, double,
                                                 const Tensor<1, 3> &, double);
template Tensor<1, 2> extra_traction(const BoundaryPoint<2> &);
template Tensor<1, 3> extra_traction(const BoundaryPoint<3> &);
template Tensor<1, 2> discrete_traction(const BoundaryPoint<2> &);
template Tensor<1, 3> discrete_traction(const BoundaryPoint<3> &);
template FullMatrix<double> discrete_traction_derivative(const CellFlow<2> &);
template FullMatrix<double> discrete_traction_derivative(const CellFlow<3> &);
template void add_boundary_residual(const CellFlow<2> &, Vector<double> &);
template void add_boundary_residual(const CellFlow<3> &, Vector<double> &);
template void add_boundary_jacobian(const CellFlow<2> &, FullMatrix<double> &);
template void add_boundary_jacobian(const CellFlow<3> &, FullMatrix<double> &);
} // namespace slipflow::internal
