#pragma once

#include <slipflow/flow/cell_flow.h>

// The integrals over a cell's faces on the boundary, for the discrete traction t:
//
//   momentum     −∫_Γ (t + pn)·w
//   continuity   −∫_Γ q n·(v − b)
namespace slipflow::internal
{
/// The factor of b in the traction. Where fluid is let in, the upwind part keeps the given
/// velocity at any Reynolds number.
template <int dim>
double total_penalty(const BoundaryPoint<dim> &point)
{
  return point.wall_point.penalty +
         point.density * std::max(-point.given_velocity * point.normal, 0.);
}

/// The derivative of the direct traction by the velocity that has this shape and gradient.
template <int dim>
Tensor<2, dim> direct_traction_derivative(const BoundaryPoint<dim> &point, double shape,
                                          const Tensor<1, dim> &gradient, double density);

/// t + pn
template <int dim>
Tensor<1, dim> extra_traction(const BoundaryPoint<dim> &point);

/// The traction that balances the discrete momentum: Tn − r b in the held components, and the
/// given traction in the others. It converges faster than Tn, which it is on a periodic boundary.
template <int dim>
Tensor<1, dim> discrete_traction(const BoundaryPoint<dim> &point);

/// The size of the tangential traction on a boundary that is not periodic.
template <int dim>
double wall_shear_stress(const BoundaryPoint<dim> &point)
{
  return (tangential_projector(point.normal) * extra_traction(point)).norm();
}

/// By the cell's unknowns, with one row per boundary point and component. The flow must have its
/// shapes.
template <int dim>
FullMatrix<double> discrete_traction_derivative(const CellFlow<dim> &flow);

template <int dim>
void add_boundary_residual(const CellFlow<dim> &flow, Vector<double> &residual);

/// The flow must have its shapes.
template <int dim>
void add_boundary_jacobian(const CellFlow<dim> &flow, FullMatrix<double> &jacobian);
} // namespace slipflow::internal
