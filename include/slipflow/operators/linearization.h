#pragma once

#include <slipflow/physics/flow_point.h>

namespace slipflow::internal
{
/// Where Newton's matrix departs from the derivative of the residual, to converge from farther
/// away.
class Linearization
{
public:
  enum Kind
  {
    /// The derivative. It depends on nothing but the present solution.
    exact,
    /// A shear-thinning fluid and a slipping wall have the dual direction of the Newton steps so
    /// far.
    robust,
    /// Beside that, a wall law whose stress falls gets a small rising slope.
    convex
  };

  /// Change the tangents at the quadrature points of the cell with this active index, once in each
  /// Newton step.
  void adjust(unsigned int cell, std::vector<FlowPoint> &interior);
  /// The same for its points on the boundary. Without a dual direction, a point that should stick
  /// may leap for ever between slip one way and slip the other, above all on thin cells.
  void adjust(unsigned int cell, std::vector<BoundaryPoint> &boundary);
  /// Only what concerns a falling stress, for a point that has no history.
  void adjust(BoundaryPoint &point);

  Kind kind = robust;
  /// Set at a point where the stress of a wall law falls.
  bool has_descent = false;

private:
  /// A point of a wall at the last linearization. The speed is 0 if it did not slip.
  struct Sliding
  {
    double speed = 0;
    Tensor<1, 3> direction;
    Tensor<1, 3> dual_direction;
  };

  /// By active cell index and quadrature point. Empty for a Newtonian fluid.
  std::vector<std::vector<StressTangent>> last_tangents;
  /// By active cell index and boundary point.
  std::map<unsigned int, std::vector<Sliding>> last_slidings;
};
} // namespace slipflow::internal
