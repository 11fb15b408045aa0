#include <slipflow/base/patterns.h>
#include <slipflow/geometry/duct.h>

namespace slipflow::internal
{
/// The straight duct's second coordinate points away from the centre of the bend.
template <int dim>
class KneePipe : public Duct<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Inner radius", inner, "The radius of the bend's inner side.", positive,
                      required);
    prm.add_parameter("Outer radius", outer, "The radius of the bend's outer side.", positive,
                      required);
    prm.add_parameter("Inlet length", inlet_length, "The straight length before the bend.",
                      non_negative, required);
    prm.add_parameter("Outlet length", outlet_length, "The straight length after the bend.",
                      non_negative, required);
  }

  void check_parameters() const override { check_radii(inner, outer); }

  std::vector<std::string> boundary_names() const override
  {
    if (dim == 2)
      return {"inlet", "outlet", "inner wall", "outer wall"};
    return {"inlet", "outlet", "wall"};
  }

  unsigned int boundary_at(const Point<dim> &chart_point) const override
  {
    const unsigned int id = Duct<dim>::boundary_at(chart_point);
    return dim == 2 && id == 2 && chart_point[1] > 0 ? 3 : id;
  }

  std::vector<typename Duct<dim>::Leg> legs() const override
  {
    // With the geometric mean, the bend's cells are as much too short inside as too long outside.
    const double unit = pipe_radius();
    return {{inlet_length / unit, inlet_length / unit},
            {bend_length() / unit, numbers::PI_2 * std::sqrt(inner * outer) / unit},
            {outlet_length / unit, outlet_length / unit}};
  }

  Point<dim> sweep(const Point<dim> &straight) const override
  {
    Point<dim> point = straight * pipe_radius();
    const double past_inlet = point[0] - inlet_length;
    const double radius = bend_radius() + point[1];
    const double angle = std::clamp(past_inlet, 0., bend_length()) / bend_radius();
    point[0] = -radius * std::cos(angle) + std::max(past_inlet - bend_length(), 0.);
    point[1] = -radius * std::sin(angle) + std::max(-past_inlet, 0.);
    return point;
  }

  Point<dim> straighten(const Point<dim> &point) const override
  {
    const double left = std::max(-point[0], 0.);
    const double down = std::max(-point[1], 0.);
    Point<dim> straight = point;
    straight[0] = inlet_length - std::max(point[1], 0.) + bend_radius() * std::atan2(down, left) +
                  std::max(point[0], 0.);
    straight[1] = std::hypot(left, down) - bend_radius();
    return straight / pipe_radius();
  }

  double pipe_radius() const { return (outer - inner) / 2; }
  double bend_radius() const { return (outer + inner) / 2; }
  double bend_length() const { return numbers::PI_2 * bend_radius(); }

  double inner = 1;
  double outer = 2;
  double inlet_length = 1;
  double outlet_length = 1;
};

SLIPFLOW_REGISTER_SHAPE(KneePipe, "knee pipe",
                        "Down along y, a quarter turn about the origin, and out along x.");
} // namespace slipflow::internal
