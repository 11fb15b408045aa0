#pragma once

#include <slipflow/two_phase/cut_mesh.h>
#include <slipflow/two_phase/settings.h>

namespace slipflow::internal
{
/// What a time step's equations know beside the solution.
template <int dim>
struct PhaseStep
{
  /// Where the reference velocity takes the interface in this step.
  const CutMesh<dim> &cut;
  const TwoPhaseSettings &settings;
  FluidPoints points;
  const Past &past;
  /// With its ghost entries.
  const FieldVector &reference_velocity;
  double length;
  /// Then the reference is zero.
  bool is_first;
};
} // namespace slipflow::internal
