#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/base/tensors.h>

#include <array>
#include <vector>

namespace slipflow::internal
{
/// The highest degree of two-phase flow.
constexpr unsigned int highest_two_phase_degree = 4;

/// The Lagrange basis of a cell at one point after another. Nodes are in lexicographic order, and
/// derivatives are by the unit coordinates.
template <int dim>
class PointBasis
{
public:
  /// Of the derivative in each direction, up to 2.
  using Orders = std::array<unsigned int, dim>;

  explicit PointBasis(unsigned int degree);
  void move_to(const Point<dim> &unit_point);

  template <typename Value>
  Value value(const std::vector<Value> &nodal) const
  {
    return derivative(nodal, {});
  }

  template <typename Value>
  Value slope(const std::vector<Value> &nodal, const unsigned int direction) const
  {
    Orders orders{};
    ++orders[direction];
    return derivative(nodal, orders);
  }

  template <typename Value>
  Value curvature(const std::vector<Value> &nodal, const unsigned int first,
                  const unsigned int second) const
  {
    Orders orders{};
    ++orders[first];
    ++orders[second];
    return derivative(nodal, orders);
  }

  Tensor<1, dim> gradient(const std::vector<double> &nodal) const;
  /// Row i is that of component i.
  Tensor<2, dim> gradient(const std::vector<Tensor<1, dim>> &nodal) const;
  /// With their gradients in space.
  void shapes(const Tensor<2, dim> &inverse_jacobian, std::vector<double> &values,
              std::vector<Tensor<1, dim>> &gradients) const;

private:
  template <typename Value>
  Value derivative(const std::vector<Value> &nodal, const Orders &orders) const
  {
    Value sum{};
    const Value *next = nodal.data();
    for (unsigned int k = 0; k < (dim == 3 ? n_nodes : 1); ++k)
      for (unsigned int j = 0; j < n_nodes; ++j)
      {
        Value row{};
        for (unsigned int i = 0; i < n_nodes; ++i)
          row += lines[0][orders[0]][i] * *next++;
        sum += lines[1][orders[1]][j] * (dim == 3 ? lines[dim - 1][orders[dim - 1]][k] : 1) * row;
      }
    return sum;
  }

  using Line = std::array<double, highest_two_phase_degree + 1>;

  unsigned int n_nodes;
  /// By node and power.
  std::vector<Line> coefficients;
  /// By direction, order and node.
  std::array<std::array<Line, 3>, dim> lines{};
};
} // namespace slipflow::internal
