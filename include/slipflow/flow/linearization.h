#pragma once

#include <slipflow/flow/cell_flow.h>

#include <vector>

namespace slipflow::internal
{
/// Where Newton's matrix departs from the derivative of the residual, to converge from farther
/// away.
template <int dim>
class Linearization
{
public:
  /// Change the derivatives at a cell's points, once in each Newton step.
  void adjust(CellFlow<dim> &flow);

  /// Whether to replace the slope of a wall law where its stress falls.
  bool is_convex = false;
  /// Set at a point where it does.
  bool has_descent = false;

private:
  /// Where shear thins a fluid, the direction A = √2 D / g turns abruptly as D passes zero, and
  /// Newton's method on the eliminated stress takes tiny steps. The equation g B = √2 D for a
  /// separate unknown B is nearly linear. Eliminating B from the linearized system changes only the
  /// matrix, and not at all once the iterates stand still.
  ///
  /// This takes the step in B that belongs to the change of the strain since the last call.
  static void advance_dual_direction(const StressTangent<dim> &last, StressTangent<dim> &now);

  void check_descent(BoundaryPoint<dim> &point);

  /// By active cell index and quadrature point. Empty for a Newtonian fluid.
  std::vector<std::vector<StressTangent<dim>>> last_tangents;
};
} // namespace slipflow::internal
