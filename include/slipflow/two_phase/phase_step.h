#pragma once

#include <slipflow/physics/cell_flow.h>
#include <slipflow/two_phase/settings.h>
#include <slipflow/two_phase/trace_space.h>

namespace slipflow::internal
{
/// The kink of an earlier step. Its vectors have their ghost entries.
struct EarlierKink
{
  /// Its factor in the offset of the BDF formula.
  double weight;
  const FieldVector &amplitudes;
  const FieldVector &level_set;
};

/// What a time step's equations know beside the solution.
template <int dim>
struct PhaseStep
{
  /// The vectors have their ghost entries.
  KinkedVelocity<dim> velocity(const FieldVector &nodal, const FieldVector &amplitudes) const
  {
    return {cut.mesh.model.degree, nodal, amplitudes, is_kinked};
  }

  /// Where the reference velocity takes the interface in this step.
  const CutMesh<dim> &cut;
  const TwoPhaseSettings &settings;
  FluidPoints points;
  /// The velocity of the interface in the last step, with ghost entries.
  const FieldVector &reference_velocity;
  double length;
  /// In the first step, the reference is zero.
  bool is_first;
  std::vector<EarlierKink> earlier_kinks = {};

  // These follow from `cut`, collectively.
  std::vector<bool> is_kinked = kinked_nodes(cut);
  TraceSpace<dim> trace = TraceSpace<dim>(cut);
  Curvature curvature = trace.curvature();
  FieldVector normal_reference = trace.normal_part(reference_velocity);
};
} // namespace slipflow::internal
