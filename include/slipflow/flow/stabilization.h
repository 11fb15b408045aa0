#pragma once

#include <slipflow/flow/cell_flow.h>

// ∫ R·(∇w) a + γ div v div w + ρ div v v·w / 2, for the strong momentum residual R: SUPG, grad-div,
// and the term that keeps convection from making energy. All vanish for an exact flow. With the
// cell's least width h and its degree k:
//
//   a = (1 − 1/Pe)₊ v / (2 sqrt((mass/ρ)² + (k|v|/h)²)),   Pe = ρ|v|h / (k² η),   γ = ρ|v|h / 2k
namespace slipflow::internal
{
/// The terms at one point, with their derivatives by the velocity there.
template <int dim>
struct Stabilizer
{
  /// The factor of w.
  Tensor<1, dim> force(const FlowPoint<dim> &point) const
  {
    return expansion * point.velocity +
           bulk_viscosity * point.divergence() * point.inverse_radius * Point<dim>::unit_vector(0);
  }

  /// The factor of ∇w.
  Tensor<2, dim> stress(const FlowPoint<dim> &point) const
  {
    return outer_product(imbalance, streamline) +
           bulk_viscosity * point.divergence() * identity<dim>();
  }

  /// a
  Tensor<1, dim> streamline;
  Tensor<2, dim> streamline_derivative;
  /// R
  Tensor<1, dim> imbalance;
  /// ρ div v / 2
  double expansion = 0;
  /// γ
  double bulk_viscosity = 0;
  /// div v · ∂γ/∂v
  Tensor<1, dim> compression_derivative;
};

/// For each quadrature point, or empty without stabilization.
template <int dim>
std::vector<Stabilizer<dim>> stabilizers(const CellFlow<dim> &flow);

/// It leaves out how a depends on a viscosity that varies. The flow must have its shapes.
template <int dim>
void add_stabilization_jacobian(const CellFlow<dim> &flow, FullMatrix<double> &jacobian);
} // namespace slipflow::internal
