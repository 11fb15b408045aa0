#include <slipflow/geometry/disc.h>
#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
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
template std::vector<Block<1>> section_blocks(unsigned int);
template std::vector<Block<2>> section_blocks(unsigned int);
} // namespace slipflow::internal
