#pragma once

#include <slipflow/flow/flow_point.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

// The stress equation on one cell, for a given velocity and pressure.
//
// The stress mass matrix is diagonal, so the rheology holds at each quadrature point between τ and
// the strain D(v) − L b, with a lifting L. At the boundary points, d(τn) = N dv − G db. The wall
// residual b depends on τn in turn, which leaves the small nonlinear system
// b = Π (v − v_w) − s(Z(b)).
namespace slipflow::internal
{
/// Set the extra stress and its tangent at all points, and the slip and the residual at the
/// boundary points. False if the local iteration fails. Passes on the LawError of a law.
template <int dim>
bool eliminate_stress(const ViscousLaw &fluid, std::vector<FlowPoint<dim>> &interior,
                      std::vector<BoundaryPoint<dim>> &boundary);

/// Take L b, for the wall residual b at one point, from the strains at the cell's points.
template <int dim>
void subtract_lifting(const std::vector<FlowPoint<dim>> &interior, const BoundaryPoint<dim> &point,
                      const Tensor<1, dim> &residual, std::vector<SymmetricTensor<2, dim>> &strains)
{
  const SymmetricTensor<2, dim> jump = symmetrize(outer_product(residual, point.normal));
  for (const auto &[node, shape] : point.stress_shapes)
    strains[node] -= shape * point.weight / interior[node].weight * jump;
}

/// The block of G by which the residual at `source` acts on τn at `target`.
template <int dim>
Tensor<2, dim> coupling_block(const std::vector<FlowPoint<dim>> &interior,
                              const BoundaryPoint<dim> &target, const BoundaryPoint<dim> &source);

/// A block of a matrix whose rows and columns are the boundary points.
template <int dim>
struct PointBlock
{
  unsigned int row;
  unsigned int column;
  Tensor<2, dim> value;
};

/// The blocks that are not zero of (I + S G)⁻¹, the inverse of the small system's derivative.
template <int dim>
std::vector<PointBlock<dim>>
inverse_local_jacobian(const std::vector<FlowPoint<dim>> &interior,
                       const std::vector<BoundaryPoint<dim>> &boundary);

/// Derivatives with respect to the cell's unknowns, with one row per boundary point and component.
struct BoundaryDerivatives
{
  /// N: of τn, at a fixed b.
  FullMatrix<double> strain_traction;
  /// Of b.
  FullMatrix<double> residual;
  /// Of τn.
  FullMatrix<double> traction;
};

/// After eliminate_stress(), for a cell with boundary points that have their shapes.
template <int dim>
BoundaryDerivatives differentiate_boundary(const std::vector<FlowPoint<dim>> &interior,
                                           const std::vector<BoundaryPoint<dim>> &boundary);
} // namespace slipflow::internal
