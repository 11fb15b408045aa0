#pragma once

#include <slipflow/fe/tensor_product.h>
#include <slipflow/physics/flow_jet.h>
#include <slipflow/physics/flow_point.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
/// The shape functions of a cell at one point, by block.
template <int dim>
using FlowShapes = std::array<Shapes<dim>, 2>;

/// Sums a cell's residual and matrix over points that form no tensor product, as those of a cut
/// cell do. The unknowns are the dim velocity components, node by node, and then one pressure.
template <int dim>
class PointAssembly
{
public:
  /// `n_nodes` are the numbers of shape functions, by block.
  PointAssembly(const std::array<unsigned int, 2> &n_nodes, bool has_jacobian);

  void add_residual(const FlowShapes<dim> &shapes, const FlowPoint &point,
                    const Integrand &integrand);

  /// `product` takes a variation of the flow at the point to that of the integrand. It is called
  /// with unit variations, and only if the assembly has a Jacobian.
  template <typename Product>
  void add_derivative(const FlowShapes<dim> &shapes, const FlowPoint &point, const Product &product)
  {
    if (!has_jacobian)
      return;
    std::array<Slots, n_slots> responses;
    for (unsigned int slot = 0; slot < n_slots; ++slot)
      responses[slot] = weighted_slots(point, product(unit_variation(point, slot)));
    add_rows(shapes, responses);
  }

  /// Add what add_derivative() has collected to `jacobian`.
  void finish();

  const bool has_jacobian;
  const unsigned int n_velocities;
  Vector<double> residual;
  FullMatrix<double> jacobian;

private:
  /// For each velocity component and for the pressure: the value, then the derivatives.
  static constexpr unsigned int n_slots = (dim + 1) * (dim + 1);
  using Slots = std::array<double, n_slots>;

  static Integrand unit_variation(const FlowPoint &point, unsigned int slot);
  static Slots weighted_slots(const FlowPoint &point, const Integrand &integrand);
  void add_rows(const FlowShapes<dim> &shapes, const std::array<Slots, n_slots> &responses);

  /// By block, two matrices with a row for the value and for each derivative at each point. One has
  /// the shape functions, the other their factors for each component and unknown. BLAS multiplies
  /// them.
  std::array<std::vector<double>, 2> tests;
  std::array<std::vector<double>, 2> factors;
  /// By block.
  std::array<unsigned int, 2> n_nodes;
};
} // namespace slipflow::internal
