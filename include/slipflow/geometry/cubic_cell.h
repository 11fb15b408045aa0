#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/geometry/cad_correction.h>

#include <deal.II/grid/manifold.h>

#include <memory>

namespace slipflow::internal
{
/// The shape of one curved coarse cell: a cubic in each direction, from the unit cube, plus the
/// corrections that take it onto a script's curves and surfaces.
template <int dim>
class CubicCell : public ChartManifold<dim>
{
public:
  static constexpr unsigned int n_nodes = 1U << 2 * dim;
  using Nodes = std::array<Tensor<1, dim>, n_nodes>;

  /// They are evenly spaced, in lexicographic order.
  static Point<dim> unit_node(unsigned int node);

  struct Map
  {
    /// Relative to the origin. Row d of `slopes` is the derivative by unit coordinate d.
    Tensor<1, dim> evaluate(const Point<dim> &unit_point, Tensor<2, dim> &slopes) const;

    Point<dim> origin;
    /// Relative to the origin.
    Nodes nodes;
    std::vector<CadCorrection<dim>> corrections;
  };

  explicit CubicCell(std::shared_ptr<const Map> map) : map(std::move(map)) {}

  std::unique_ptr<Manifold<dim>> clone() const override { return std::make_unique<CubicCell>(map); }

  /// Where a corner of the cell would lie without the corrections.
  Point<dim> uncorrected(const Point<dim> &corner) const
  {
    return map->origin + map->nodes[nearest_node(corner)];
  }

  /// For a point of the cell.
  Point<dim> pull_back(const Point<dim> &point) const override;
  Point<dim> push_forward(const Point<dim> &unit_point) const override;

private:
  unsigned int nearest_node(const Point<dim> &point) const;

  std::shared_ptr<const Map> map;
};
} // namespace slipflow::internal
