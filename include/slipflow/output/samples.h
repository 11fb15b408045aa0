#pragma once

#include <slipflow/geometry/point_location.h>
#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// The flow at a point that may lie on any rank. Where cells meet, it has the mean of their values.
struct FlowSample
{
  /// It has the position, the velocity and its gradient, the extra stress, the polymer, and as its
  /// excess pressure the whole one.
  FlowPoint flow;
  /// As in DerivedFields.
  double shear_rate = 0;
  double viscosity = 0;

  double first_normal_stress_difference = 0;
};

/// Nothing for a point outside. Collective, and the same on all ranks.
template <int dim>
std::vector<std::optional<FlowSample>>
sample_flow(const FlowState<dim> &state, const std::vector<PointLocation<dim>> &locations);
} // namespace slipflow::internal
