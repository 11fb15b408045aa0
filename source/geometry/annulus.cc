#include <slipflow/base/patterns.h>
#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
{
/// The chart is the shell between the cubes of half-widths 1 and 2. The radius grows
/// geometrically through it, which keeps cells square.
template <int dim>
class Annulus : public Shape<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Inner radius", inner, "The radius of the inner wall.", positive, required);
    prm.add_parameter("Outer radius", outer, "The radius of the outer wall.", positive, required);
  }

  void check_parameters() const override { check_radii(inner, outer); }

  std::vector<std::string> boundary_names() const override { return {"inner wall", "outer wall"}; }

  unsigned int boundary_at(const Point<dim> &chart_point) const override
  {
    return maximum_norm(chart_point) < 1.5 ? 0 : 1;
  }

  std::vector<Block<dim>> blocks(const unsigned int cells_across) const override
  {
    const double angle_per_cell = std::log(outer / inner) / cells_across;
    std::vector<Block<dim>> shell = shell_blocks<dim>(
        1, 2, cells_across, std::max(2., cells_on(numbers::PI_2, angle_per_cell)));
    // Two blocks in a row have the same radial direction.
    for (unsigned int index = 0; index < shell.size(); ++index)
      for (unsigned int i = 0; i < dim; ++i)
        shell[index].is_lengthwise[i] = i != index / 2;
    return shell;
  }

  Point<dim> to_space(const Point<dim> &chart_point) const override
  {
    const double half_width = maximum_norm(chart_point);
    const Point<dim> direction = to_equal_angles(chart_point / half_width);
    return direction * (inner * std::pow(outer / inner, half_width - 1) / direction.norm());
  }

  Point<dim> to_chart(const Point<dim> &point) const override
  {
    return from_equal_angles(point / maximum_norm(point)) *
           (1 + std::log(point.norm() / inner) / std::log(outer / inner));
  }

  double inner = 1;
  double outer = 2;
};

SLIPFLOW_REGISTER_SHAPE(Annulus, "annulus",
                        "The gap between two circles about the origin; two spheres in 3D.");
} // namespace slipflow::internal
