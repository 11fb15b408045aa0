#pragma once

#include <slipflow/base/plugin.h>
#include <slipflow/base/tensors.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// A structured piece of a mesh, in the chart coordinates of its shape.
template <int dim>
struct Block
{
  /// Maps the unit cube onto the block, multilinearly.
  std::function<Point<dim>(const Point<dim> &)> place;
  /// Cells in each direction. Doubles, since absurd requests must be counted before they are
  /// refused.
  std::array<double, dim> cells;
};

/// A built-in domain: straight-sided blocks in a chart, and a map that bends them into space.
/// The map is smooth within each block, so refinement and high-order cells follow it exactly.
template <int dim>
class Shape : public Plugin
{
public:
  /// In the order of the boundary ids.
  virtual std::vector<std::string> boundary_names() const = 0;

  /// The id of the boundary on which a chart point lies, away from its edges.
  virtual unsigned int boundary_at(const Point<dim> &chart_point) const = 0;

  /// Blocks that meet vertex to vertex, with near-square cells in space.
  virtual std::vector<Block<dim>> blocks(unsigned int cells_across) const = 0;

  virtual Point<dim> to_space(const Point<dim> &chart_point) const { return chart_point; }
  virtual Point<dim> to_chart(const Point<dim> &point) const { return point; }
};

/// The whole number of cells, at least 1, that comes nearest to a size of `width` on `length`.
double cells_on(double length, double width);

/// For a section whose middle half is a block of its own: the cells over that middle, and over
/// each side. Together they are `cells_across`, or up to two more if that is no multiple of 4.
std::pair<double, double> middle_and_sides(unsigned int cells_across);

template <int dim>
Block<dim> box_block(const Point<dim> &lower, const Point<dim> &upper,
                     const std::array<double, dim> &cells);

/// The 2 dim blocks between the cubes of half-widths `inner` and `outer` about the origin.
template <int dim>
std::vector<Block<dim>> shell_blocks(double inner, double outer, double layers,
                                     double cells_per_side);

/// A block of one dimension less, swept along `axis` from `begin` to `end`.
template <int dim>
Block<dim> swept_block(const Block<dim - 1> &section, unsigned int axis, double begin, double end,
                       double cells);

/// The half-width of the cube about the origin on which a point lies.
template <int dim>
double maximum_norm(const Tensor<1, dim> &point)
{
  double largest = 0;
  for (unsigned int i = 0; i < dim; ++i)
    largest = std::max(largest, std::abs(point[i]));
  return largest;
}

/// Maps the cube [−1, 1]^dim onto itself by u ↦ tan(π u / 4), so that equal steps along its sides
/// become equal angles about the origin.
template <int dim>
Point<dim> to_equal_angles(Point<dim> point)
{
  for (unsigned int i = 0; i < dim; ++i)
    point[i] = std::tan(numbers::PI_4 * point[i]);
  return point;
}

template <int dim>
Point<dim> from_equal_angles(Point<dim> point)
{
  for (unsigned int i = 0; i < dim; ++i)
    point[i] = std::atan(point[i]) / numbers::PI_4;
  return point;
}

/// A chart point this close to a boundary, relative to the shape's size, lies on it.
constexpr double chart_tolerance = 1e-10;

/// Throws an InputError unless inner < outer.
void check_radii(double inner, double outer);
} // namespace slipflow::internal

/// Offer the class template `Class` as `set Shape = name`.
#define SLIPFLOW_REGISTER_SHAPE(Class, name, description)                                          \
  [[maybe_unused]] static const bool slipflow_registered_##Class =                                 \
      ::slipflow::internal::register_in_2d_and_3d<::slipflow::internal::Shape, Class>(name,        \
                                                                                      description)
