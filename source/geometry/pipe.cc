#include <slipflow/base/patterns.h>
#include <slipflow/geometry/duct.h>

namespace slipflow::internal
{
template <int dim>
class Pipe : public Duct<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Radius", radius, "The distance of the wall from the x axis.", positive,
                      required);
    prm.add_parameter("Length", length, "The outlet's x; the inlet is at x = 0.", positive,
                      required);
  }

  std::vector<std::string> boundary_names() const override { return {"inlet", "outlet", "wall"}; }

  std::vector<typename Duct<dim>::Leg> legs() const override
  {
    return {{length / radius, length / radius}};
  }

  Point<dim> sweep(const Point<dim> &straight) const override { return straight * radius; }
  Point<dim> straighten(const Point<dim> &point) const override { return point / radius; }

  double radius = 1;
  double length = 1;
};

SLIPFLOW_REGISTER_SHAPE(Pipe, "pipe", "A straight round pipe along x; a channel in 2D.");
} // namespace slipflow::internal
