#pragma once

#include <slipflow/physics/cell_flow.h>

// What is measured of a flow with a polymer. All functions are collective.

namespace slipflow::internal
{
struct PolymerMeasures
{
  /// The longest, as far as the continuation has come.
  double relaxation_time = 0;

  /// That times the root mean square of the shear rate.
  double weissenberg_number = 0;

  /// At the quadrature points.
  double max_stretch = 1;
};

template <int dim>
PolymerMeasures measure_polymer(const FlowState<dim> &state);

/// The jumps of the polymer's stress between cells, over that stress, both in the L⁴ norm. That
/// norm feels a thin layer, and yet falls as the cells at a corner shrink.
template <int dim>
double stress_jump(const FlowState<dim> &state);
} // namespace slipflow::internal
