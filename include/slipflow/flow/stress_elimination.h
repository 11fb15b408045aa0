#pragma once

#include <slipflow/flow/flow_point.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
/// Solves the stress equation ∫ (τ/2μ − D(v)):S + ∫_Γ Sn·b = 0 on one cell for a given velocity.
///
/// The stress mass matrix is diagonal, so τ = 2μ (D(v) − L b) at each quadrature point, with a
/// lifting L. At the boundary points this reads τn = N v − G b. The wall residual b depends on τn
/// in turn, which leaves the small nonlinear system b = Π (v − v_w) − s(z(b)).
///
/// Vectors and matrices here have one row per boundary point and component.
template <int dim>
class StressElimination
{
public:
  explicit StressElimination(const double viscosity) : viscosity(viscosity) {}

  /// Set the extra stress at all points, and the slip and the residual at the boundary points.
  /// False if the local iteration fails.
  bool solve(std::vector<FlowPoint<dim>> &interior, std::vector<BoundaryPoint<dim>> &boundary);

  /// Derivatives with respect to the cell's velocity unknowns.
  struct Derivatives
  {
    /// N: of 2μ D(v) n, interpolated in the stress space.
    FullMatrix<double> strain_traction;
    /// Of b.
    FullMatrix<double> residual;
    /// Of τn.
    FullMatrix<double> traction;
  };

  /// At the last solve(), for a cell with boundary points.
  Derivatives differentiate(const std::vector<FlowPoint<dim>> &interior,
                            const std::vector<BoundaryPoint<dim>> &boundary) const;

private:
  void compute_coupling(const std::vector<FlowPoint<dim>> &interior,
                        const std::vector<BoundaryPoint<dim>> &boundary);

  bool solve_for_residual(std::vector<BoundaryPoint<dim>> &boundary) const;

  /// Evaluate the laws for the wall residual `residual`; return b − Π (v − v_w) + s(z(b)).
  Vector<double> defect(const Vector<double> &residual,
                        std::vector<BoundaryPoint<dim>> &boundary) const;

  /// (I + S G)⁻¹ for S = ∂s/∂z, the inverse of the derivative of defect().
  FullMatrix<double> inverse_jacobian(const std::vector<BoundaryPoint<dim>> &boundary) const;

  double viscosity;
  /// G
  FullMatrix<double> coupling;
};
} // namespace slipflow::internal
