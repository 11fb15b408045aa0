#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
{
std::pair<double, double> middle_and_sides(const unsigned int cells_across)
{
  const double middle = std::ceil(cells_across / 2.);
  return {middle, std::ceil(middle / 2)};
}

template <int dim>
std::vector<Block<dim>> shell_blocks(const double inner, const double outer, const double layers,
                                     const double cells_per_side)
{
  std::vector<Block<dim>> blocks;
  for (unsigned int axis = 0; axis < dim; ++axis)
    for (const double side : {-1., 1.})
    {
      Block<dim> &block = blocks.emplace_back();
      block.cells.fill(cells_per_side);
      block.cells[axis] = layers;
      block.place = [=](Point<dim> point)
      {
        const double half_width = inner + point[axis] * (outer - inner);
        for (unsigned int i = 0; i < dim; ++i)
          point[i] = half_width * (i == axis ? side : 2 * point[i] - 1);
        return point;
      };
    }
  return blocks;
}

template <int dim>
Block<dim> swept_block(const Block<dim - 1> &section, const unsigned int axis, const double begin,
                       const double end, const double cells)
{
  Block<dim> block;
  for (unsigned int i = 0; i + 1 < dim; ++i)
  {
    block.cells[i < axis ? i : i + 1] = section.cells[i];
    block.is_lengthwise[i < axis ? i : i + 1] = section.is_lengthwise[i];
  }
  block.cells[axis] = cells;
  block.place = [=](const Point<dim> &point)
  {
    return with_coordinate(section.place(without_coordinate(point, axis)), axis,
                           begin + point[axis] * (end - begin));
  };
  return block;
}

void check_radii(const double inner, const double outer)
{
  if (outer <= inner)
    throw InputError(
        "Outer radius",
        formatted("%g is too small. Expected more than the inner radius, %g.", outer, inner));
}

SLIPFLOW_INSTANTIATE(shell_blocks);
template Block<2> swept_block<2>(const Block<1> &, unsigned int, double, double, double);
template Block<3> swept_block<3>(const Block<2> &, unsigned int, double, double, double);
} // namespace slipflow::internal
