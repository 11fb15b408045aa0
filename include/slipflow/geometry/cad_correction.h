#pragma once

#include <slipflow/base/tensors.h>

#include <array>
#include <vector>

namespace slipflow::internal
{
/// A displacement that takes one vertex, edge or face of the unit cube's image onto a script's
/// curve or surface. It is a polynomial that vanishes on the rim of that edge or face, and falls
/// linearly to zero across the cube, so the cells around it agree where they meet.
template <int dim>
struct CadCorrection
{
  /// In `sides`, a direction in which the edge or face extends.
  static constexpr unsigned int along = 2;
  static constexpr unsigned int highest_degree = 16;

  /// The unit points of `values`: the inner Chebyshev-Lobatto points, in lexicographic order.
  std::vector<Point<dim>> unit_points() const;

  /// Add the displacement, and to row d of `slopes` its derivative by unit coordinate d.
  void add(const Point<dim> &unit_point, Tensor<1, dim> &value, Tensor<2, dim> &slopes) const;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &sides &degree &values;
  }

  /// For each direction, the unit coordinate 0 or 1, or `along`.
  std::array<unsigned int, dim> sides{};
  unsigned int degree = 2;
  std::vector<Tensor<1, dim>> values;
};
} // namespace slipflow::internal
