#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/grid/manifold.h>

#include <memory>

namespace slipflow::internal
{
/// The shape of one curved coarse cell: a cubic in each direction, from the unit cube.
template <int dim>
class CubicCell : public ChartManifold<dim>
{
public:
  static constexpr unsigned int n_nodes = 1U << 2 * dim;
  using Nodes = std::array<Tensor<1, dim>, n_nodes>;

  /// They are evenly spaced, in lexicographic order.
  static Point<dim> unit_node(unsigned int node);

  /// The nodes are relative to the origin.
  CubicCell(const Point<dim> &origin, std::shared_ptr<const Nodes> nodes)
      : origin(origin), nodes(std::move(nodes))
  {
  }

  std::unique_ptr<Manifold<dim>> clone() const override
  {
    return std::make_unique<CubicCell>(origin, nodes);
  }

  /// For a point of the cell.
  Point<dim> pull_back(const Point<dim> &point) const override;
  Point<dim> push_forward(const Point<dim> &unit_point) const override;

private:
  /// Relative to the origin. Row d of `slopes` is the derivative by unit coordinate d.
  Tensor<1, dim> evaluate(const Point<dim> &unit_point, Tensor<2, dim> &slopes) const;

  Point<dim> origin;
  std::shared_ptr<const Nodes> nodes;
};
} // namespace slipflow::internal
