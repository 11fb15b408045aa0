#pragma once

#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// What follows from the velocity's gradient and the stress at one point.
struct DerivedFields
{
  /// For a point that CellFlow::at() has given.
  template <int dim>
  DerivedFields(const CellFlow<dim> &flow, const FlowPoint &point)
      : DerivedFields(flow.context(flow.fluid_at(point)), point)
  {
  }

  DerivedFields(const TermContext &fluid, const FlowPoint &point);

  /// sqrt(2 D:D)
  double shear_rate;
  /// The rheology's at that rate, as it is regularized. It is not a number if that has no answer.
  double viscosity;
  /// The curl of the velocity, for right-handed components.
  Tensor<1, 3> vorticity;
  /// Whether the shear stress is at most a yield stress above 0, or a polymer is a solid.
  bool is_unyielded = false;
};
} // namespace slipflow::internal
