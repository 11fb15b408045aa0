#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/tensors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/disc.h>
#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
{
/// The chart has the section's coordinates, and ln(y / tip height) in place of y.
template <int dim>
class Cone : public Shape<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Opening angle", opening_angle, "The whole angle at the apex, in degrees.",
                      number_that("an angle from 1 to 120 degrees",
                                  [](const double angle) { return angle >= 1 && angle <= 120; }),
                      required);
    prm.add_parameter("Height", height, "The y of the top; the apex is at the origin.", positive,
                      required);
    prm.add_parameter("Tip height", tip_height, "The y of the bottom, where the tip is cut off.",
                      positive, required);
    add_choice(prm, "Part", n_cuts, {"whole", "half", "quarter"}, "whole",
               "A half has x >= 0 and the boundary left; a quarter also has z >= 0 and the "
               "boundary back.");
  }

  void check_parameters() const override
  {
    if (tip_height >= height)
      throw InputError(
          "Tip height",
          formatted("%g is too large. Expected less than the Height, %g.", tip_height, height));
    if (n_cuts >= dim)
      throw InputError("Part", "a quarter needs Dimension = 3. Expected whole or half.");
  }

  std::vector<std::string> boundary_names() const override
  {
    std::vector<std::string> names{"bottom", "top", "wall", "left", "back"};
    names.resize(3 + n_cuts);
    return names;
  }

  unsigned int boundary_at(const Point<dim> &point) const override
  {
    const std::array distances{point[1], chart_height() - point[1],
                               1 - maximum_norm(without_coordinate(point, 1)), point[0],
                               point[dim - 1]};
    return std::min_element(distances.begin(), distances.begin() + 3 + n_cuts) - distances.begin();
  }

  std::vector<Block<dim>> blocks(const unsigned int cells_across) const override
  {
    std::vector<Block<dim>> all;
    const double layers = cells_on(chart_height(), 2 * slope() / cells_across);
    for (Block<dim - 1> section : section_blocks<dim - 1>(cells_across))
    {
      bool remains = true;
      for (unsigned int axis = 0; axis < n_cuts && remains; ++axis)
        remains = cut(section, axis);
      if (remains)
        all.emplace_back(swept_block<dim>(section, 1, 0, chart_height(), layers)).is_lengthwise[1] =
            true;
    }
    return all;
  }

  /// Keep the part with a positive coordinate. False if there is none.
  static bool cut(Block<dim - 1> &section, const unsigned int axis)
  {
    const double low = section.place({})[axis];
    if (low >= 0 || section.place(Point<dim - 1>::unit_vector(axis))[axis] <= 0)
      return low >= 0;
    section.cells[axis] = std::ceil(section.cells[axis] / 2);
    section.place = [whole = section.place, axis](Point<dim - 1> point)
    {
      point[axis] = (1 + point[axis]) / 2;
      return whole(point);
    };
    return true;
  }

  Point<dim> to_space(const Point<dim> &chart_point) const override
  {
    const double y = tip_height * std::exp(chart_point[1]);
    return with_coordinate(section_to_space(without_coordinate(chart_point, 1)) * (slope() * y), 1,
                           y);
  }

  Point<dim> to_chart(const Point<dim> &point) const override
  {
    return with_coordinate(section_to_chart(without_coordinate(point, 1) / (slope() * point[1])), 1,
                           std::log(point[1] / tip_height));
  }

  double slope() const { return std::tan(opening_angle * numbers::PI / 360); }
  double chart_height() const { return std::log(height / tip_height); }

  double opening_angle = 60;
  double height = 1;
  double tip_height = 1;
  unsigned int n_cuts = 0;
};
SLIPFLOW_REGISTER_SHAPE(Cone, "cone",
                        "A conical pore that opens along y, with cells in proportion to its width; "
                        "a wedge in the plane.");
} // namespace slipflow::internal
