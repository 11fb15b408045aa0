#pragma once

#include <slipflow/flow/cell_flow.h>

// The integrals over a cell:
//
//   momentum     ∫ τ:∇w + (ρ ∂v/∂t + ρ (∇v) v + ∇p − f)·w
//   continuity   ∫ ∇q·v
//
// The pressure terms are integrated by parts, unlike in the usual form. Then a constant pressure
// causes no flow, and mass is conserved, even where quadrature on curved cells is inexact.
// About an axis, τ:∇w has the further part τ_θθ w_r / r.
namespace slipflow::internal
{
/// The factor of w.
template <int dim>
Tensor<1, dim> unbalanced_force(const FlowModel<dim> &model, const OperatingPoint &at,
                                const FlowPoint<dim> &point)
{
  return at.mass * point.velocity - point.past_momentum +
         at.density * (point.velocity_gradient * point.transport()) +
         point.excess_pressure_gradient - model.force(point.position, at.time);
}

/// With any stabilization.
template <int dim>
void add_bulk_residual(const CellFlow<dim> &flow, Vector<double> &residual);

/// The derivative at a fixed wall residual. The boundary terms add that of the lifting. The points
/// must have their shapes.
template <int dim>
void add_bulk_jacobian(const std::vector<FlowPoint<dim>> &points, const OperatingPoint &at,
                       FullMatrix<double> &jacobian);

/// Add factor · φ_a to the momentum rows of pressure unknown `c`, and symmetrically to its
/// continuity row.
template <int dim>
void add_pressure_coupling(const FlowPoint<dim> &point, const unsigned int c,
                           const Tensor<1, dim> &factor, FullMatrix<double> &jacobian)
{
  const unsigned int pressure = point.n_velocity_unknowns() + c;
  for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
    for (unsigned int i = 0; i < dim; ++i)
    {
      const double entry = point.velocity_shapes[a] * factor[i];
      jacobian(a * dim + i, pressure) += entry;
      jacobian(pressure, a * dim + i) += entry;
    }
}
} // namespace slipflow::internal
