#include <slipflow/base/declarations.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/shape_tools.h>

#include <deal.II/base/geometry_info.h>

namespace slipflow::internal
{
template <int dim>
class Box : public Shape<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    add_point(prm, "Lower corner", lower, "The corner with the smallest coordinates.");
    add_point(prm, "Upper corner", upper, "The corner with the largest coordinates.");
  }

  void check_parameters() const override
  {
    if (shortest_side() <= 0)
      throw InputError("Upper corner", "each coordinate of " + point_text(upper) +
                                           " must exceed that of the lower corner, " +
                                           point_text(lower) + ".");
  }

  std::vector<std::string> boundary_names() const override
  {
    std::vector<std::string> names{"left", "right", "bottom", "top", "back", "front"};
    names.resize(GeometryInfo<dim>::faces_per_cell);
    return names;
  }

  unsigned int boundary_at(const Point<dim> &point) const override
  {
    std::vector<double> distances;
    for (unsigned int i = 0; i < dim; ++i)
      distances.insert(distances.end(), {point[i] - lower[i], upper[i] - point[i]});
    return std::min_element(distances.begin(), distances.end()) - distances.begin();
  }

  std::vector<Block<dim>> blocks(const unsigned int cells_across) const override
  {
    std::array<double, dim> cells{};
    for (unsigned int i = 0; i < dim; ++i)
      cells[i] = cells_on(upper[i] - lower[i], shortest_side() / cells_across);
    Block<dim> block = box_block<dim>(lower, upper, cells);
    block.is_lengthwise[std::max_element(cells.begin(), cells.end()) - cells.begin()] = true;
    return {block};
  }

  double shortest_side() const
  {
    double shortest = upper[0] - lower[0];
    for (unsigned int i = 1; i < dim; ++i)
      shortest = std::min(shortest, upper[i] - lower[i]);
    return shortest;
  }

  Point<dim> lower;
  Point<dim> upper;
};

SLIPFLOW_REGISTER_SHAPE(Box, "box", "A rectangle or a cuboid, parallel to the axes.");
} // namespace slipflow::internal
