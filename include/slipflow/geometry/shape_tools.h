#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/geometry/shape.h>

// What the built-in shapes share.
namespace slipflow::internal
{
/// For a section whose middle half is a block of its own: the cells over that middle, and over
/// each side. Together they are `cells_across`, or up to two more if that is no multiple of 4.
std::pair<double, double> middle_and_sides(unsigned int cells_across);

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
