#pragma once

#include <slipflow/flow/cell_flow.h>

namespace slipflow::internal
{
/// Multigrid works on a velocity block with as much more viscosity as brings the Péclet number
/// between nodes down to 1. Its smoothers diverge above that. The result does not depend on it.
template <int dim>
class Upwinding
{
public:
  explicit Upwinding(const CellFlow<dim> &flow);

  /// That for which the Péclet number across the cell is 1.
  double cell_viscosity(const FlowPoint<dim> &point) const
  {
    return viscosity_by_speed * point.transport().norm();
  }

  double extra_viscosity(const FlowPoint<dim> &point) const
  {
    return std::max(cell_viscosity(point) / flow.degree() - point.tangent.viscosity, 0.);
  }

  /// The largest between nodes, before upwinding.
  double peclet_number() const;

  /// From the cell's Jacobian. The flow must have its shapes.
  FullMatrix<double> velocity_block(const FullMatrix<double> &jacobian) const;

private:
  const CellFlow<dim> &flow;
  double viscosity_by_speed;
};
} // namespace slipflow::internal
