#include <slipflow/geometry/duct.h>

namespace slipflow::internal
{
namespace
{
// The chart of the unit disc is the square [−1, 1]². Its middle, of half-width 1/2, becomes a
// square of this half-width, and the frame around it is stretched along rays to the circle.
constexpr double core_half_width = 0.4;

Point<2> section_to_space(const Point<2> &chart_point)
{
  const double half_width = maximum_norm(chart_point);
  if (half_width <= 0.5)
    return core_half_width * to_equal_angles(2. * chart_point);
  const Point<2> ray = to_equal_angles(chart_point / half_width);
  const double blend = 2 * half_width - 1;
  return ray * ((1 - blend) * core_half_width + blend / ray.norm());
}

Point<2> section_to_chart(const Point<2> &point)
{
  const double half_width = maximum_norm(point);
  if (half_width <= core_half_width)
    return 0.5 * from_equal_angles(point / core_half_width);
  const Point<2> ray = point / half_width;
  const double blend = (half_width - core_half_width) / (1 / ray.norm() - core_half_width);
  return from_equal_angles(ray) * ((1 + blend) / 2);
}

Point<1> section_to_space(const Point<1> &chart_point)
{
  return chart_point;
}

Point<1> section_to_chart(const Point<1> &point)
{
  return point;
}

template <int section_dim>
std::vector<Block<section_dim>> section_blocks(const unsigned int cells_across)
{
  if constexpr (section_dim == 1)
    return {box_block<1>(Point<1>(-1.), Point<1>(1.), {static_cast<double>(cells_across)})};
  else
  {
    const auto [core, layers] = middle_and_sides(cells_across);
    std::vector<Block<2>> blocks = shell_blocks<2>(0.5, 1, layers, core);
    blocks.push_back(box_block<2>({-0.5, -0.5}, {0.5, 0.5}, {core, core}));
    return blocks;
  }
}
} // namespace

template <int dim>
unsigned int Duct<dim>::boundary_at(const Point<dim> &chart_point) const
{
  if (maximum_norm(without_coordinate(chart_point, 0)) > 1 - chart_tolerance)
    return 2;
  double length = 0;
  for (const Leg &leg : legs())
    length += leg.length;
  return chart_point[0] < length / 2 ? 0 : 1;
}

template <int dim>
std::vector<Block<dim>> Duct<dim>::blocks(const unsigned int cells_across) const
{
  const double width = dim == 2 ? 2. / cells_across : 1 / middle_and_sides(cells_across).first;
  std::vector<Block<dim>> result;
  double begin = 0;
  for (const Leg &leg : legs())
  {
    if (leg.length > 0)
      for (const Block<dim - 1> &section : section_blocks<dim - 1>(cells_across))
        result.push_back(swept_block<dim>(section, 0, begin, begin + leg.length,
                                          cells_on(leg.meshed_length, width)));
    begin += leg.length;
  }
  return result;
}

template <int dim>
Point<dim> Duct<dim>::to_space(const Point<dim> &chart_point) const
{
  return sweep(
      with_coordinate(section_to_space(without_coordinate(chart_point, 0)), 0, chart_point[0]));
}

template <int dim>
Point<dim> Duct<dim>::to_chart(const Point<dim> &point) const
{
  const Point<dim> straight = straighten(point);
  return with_coordinate(section_to_chart(without_coordinate(straight, 0)), 0, straight[0]);
}

template class Duct<2>;
template class Duct<3>;
} // namespace slipflow::internal
