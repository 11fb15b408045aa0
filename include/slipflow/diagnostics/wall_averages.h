#pragma once

#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// The means over the time at one point of a wall.
struct WallAverage
{
  /// The mean of ‖τ‖, for the wall stress τ.
  double stress = 0;
  /// (1 − ‖mean τ‖ / mean ‖τ‖) / 2, which is 0 for a stress of one direction and 1/2 for one
  /// without a mean.
  double oscillatory_index = 0;
  double slip_share = 0;
};

/// Add the part after the time `from` of the step that led from `last_time` to the state, by the
/// trapezoidal rule. A face that is new has its present values for the whole step. Collective.
template <int dim>
void accumulate_wall_averages(const FlowState<dim> &state, double last_time, double from,
                              WallStates &integrals);

/// At the boundary point `index` of a cell. Until there is something to average, and in a steady
/// flow, it has the present values.
template <int dim>
WallAverage wall_average(const FlowState<dim> &state, const CellFlow<dim> &flow,
                         unsigned int index);
} // namespace slipflow::internal
