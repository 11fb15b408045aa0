#pragma once

#include <slipflow/base/plugin.h>

#include <deal.II/base/point.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace slipflow
{
/// A structured piece of a mesh, in the chart coordinates of its shape.
template <int dim>
struct Block
{
  /// Maps the unit cube onto the block, multilinearly.
  std::function<dealii::Point<dim>(const dealii::Point<dim> &)> place;
  /// Cells in each direction. Doubles, since absurd requests must be counted before they are
  /// refused.
  std::array<double, dim> cells;
  /// The directions along the flow, in which the key `Stretch` makes the cells longer.
  std::array<bool, dim> is_lengthwise = {};
};

/// A domain: straight-sided blocks in a chart, and a map that bends them into space.
/// The map is smooth within each block, so refinement and high-order cells follow it exactly.
template <int dim>
class Shape : public Plugin
{
public:
  /// The names of the boundaries, in the order of their ids.
  virtual std::vector<std::string> boundary_names() const = 0;

  /// The id of the boundary on which a chart point lies, away from its edges.
  virtual unsigned int boundary_at(const dealii::Point<dim> &chart_point) const = 0;

  /// Blocks that meet vertex to vertex, with near-square cells in space.
  virtual std::vector<Block<dim>> blocks(unsigned int cells_across) const = 0;

  /// The map from the chart into space. By default the blocks stay straight.
  virtual dealii::Point<dim> to_space(const dealii::Point<dim> &chart_point) const
  {
    return chart_point;
  }
  /// The inverse of to_space().
  virtual dealii::Point<dim> to_chart(const dealii::Point<dim> &point) const { return point; }
};

/// The whole number of cells, at least 1, that comes nearest to a size of `width` on `length`.
double cells_on(double length, double width);

/// A block parallel to the chart's axes.
template <int dim>
Block<dim> box_block(const dealii::Point<dim> &lower, const dealii::Point<dim> &upper,
                     const std::array<double, dim> &cells);
} // namespace slipflow

/// Offer the class template `Class` as `set Shape = name`.
#define SLIPFLOW_REGISTER_SHAPE(Class, name, description)                                          \
  SLIPFLOW_INTERNAL_AT_LOAD(register_in_2d_and_3d<::slipflow::Shape, Class>(name, description))
