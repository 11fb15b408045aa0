#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
{
/// The chart is the channel with a square hole. Within a larger square about the hole it is
/// stretched along rays, geometrically, to make the hole round; outside it is space itself.
template <int dim>
class ChannelWithCylinder : public Shape<dim>
{
  static constexpr double length = dim == 2 ? 2.2 : 2.5;
  static constexpr double height = 0.41;
  static constexpr double centre_x = dim == 2 ? 0.2 : 0.5;
  static constexpr double centre_y = 0.2;
  static constexpr double radius = 0.05;
  /// The half-width of the larger square.
  static constexpr double collar = 2 * radius;

  std::vector<std::string> boundary_names() const override
  {
    return {"inlet", "outlet", "wall", "cylinder"};
  }

  unsigned int boundary_at(const Point<dim> &chart_point) const override
  {
    if (chart_point[0] < chart_tolerance)
      return 0;
    if (chart_point[0] > length - chart_tolerance)
      return 1;
    return maximum_norm(from_axis(chart_point)) < radius + chart_tolerance ? 3 : 2;
  }

  std::vector<Block<dim>> blocks(const unsigned int cells_across) const override
  {
    if constexpr (dim == 2)
      return planar_blocks(cells_across);
    else
    {
      std::vector<Block<3>> result;
      for (const Block<2> &section : planar_blocks(cells_across))
        result.push_back(swept_block<3>(section, 2, 0, height, cells_across));
      return result;
    }
  }

  static std::vector<Block<2>> planar_blocks(const unsigned int cells_across)
  {
    const std::array<double, 4> x{0, centre_x - collar, centre_x + collar, length};
    const std::array<double, 4> y{0, centre_y - collar, centre_y + collar, height};
    const auto [side, below] = middle_and_sides(cells_across);
    const double width = height / (side + 2 * below);
    const std::array<double, 3> columns{cells_on(x[1], width), side, cells_on(x[3] - x[2], width)};
    const std::array<double, 3> rows{below, side, below};

    std::vector<Block<2>> result = shell_blocks<2>(radius, collar, cells_on(side, 2), side);
    for (Block<2> &block : result)
      block.place = [about_origin = block.place](const Point<2> &point)
      { return about_origin(point) + Point<2>(centre_x, centre_y); };
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
        if (i != 1 || j != 1)
          result
              .emplace_back(box_block<2>({x[i], y[j]}, {x[i + 1], y[j + 1]}, {columns[i], rows[j]}))
              .is_lengthwise[0] = i != 1;
    return result;
  }

  Point<dim> to_space(const Point<dim> &chart_point) const override
  {
    const Tensor<1, dim> offset = from_axis(chart_point);
    const double half_width = maximum_norm(offset);
    if (half_width >= collar)
      return chart_point;
    const double distance = radius * std::pow(reach(offset), half_width / radius - 1);
    return chart_point + (distance / offset.norm() - 1) * offset;
  }

  Point<dim> to_chart(const Point<dim> &point) const override
  {
    const Tensor<1, dim> offset = from_axis(point);
    if (maximum_norm(offset) >= collar)
      return point;
    const double half_width =
        radius * (1 + std::log(offset.norm() / radius) / std::log(reach(offset)));
    return point + (half_width / maximum_norm(offset) - 1) * offset;
  }

  static Tensor<1, dim> from_axis(const Point<dim> &point)
  {
    return in_dimension<dim>(Point<2>(point[0] - centre_x, point[1] - centre_y));
  }

  /// The distance to the larger square in the direction of `offset`, in radii.
  static double reach(const Tensor<1, dim> &offset)
  {
    return collar / radius * offset.norm() / maximum_norm(offset);
  }
};

SLIPFLOW_REGISTER_SHAPE(ChannelWithCylinder, "channel with cylinder",
                        "The benchmark domain of Schaefer and Turek.");
} // namespace slipflow::internal
