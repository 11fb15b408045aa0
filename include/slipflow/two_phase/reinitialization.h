#pragma once

#include <slipflow/two_phase/interface_samples.h>
#include <slipflow/two_phase/trace_space.h>

namespace slipflow::internal
{
/// Bring a level set nearer to the signed distance from its zero, which `cut` and the `samples` of
/// its interface have. The nodes within two cells of that go the part `share` of the way, and the
/// others all of it. Beyond five cells it becomes constant. It has its ghost entries, before and
/// after. Collective.
template <int dim>
void reinitialize(FieldVector &level_set, const CutMesh<dim> &cut,
                  const InterfaceSamples<dim> &samples, double share);

/// Remove the drops and bubbles that are less than half a cell wide and two cells from the rest,
/// from the level set and the samples. Merging leaves such specks behind, and the cells can neither
/// round nor move them. False if there are none, or nothing else. Collective.
template <int dim>
bool dissolve_specks(FieldVector &level_set, const CutMesh<dim> &cut,
                     InterfaceSamples<dim> &samples);

/// Close gaps that hang on one node inside a cell, and are thinner than 0.4 of the nodes' spacing.
/// The level set has a ridge there, without a slope by which transport could move it. False if
/// there are none. Collective.
template <int dim>
bool rupture_films(FieldVector &level_set, const CutMesh<dim> &cut);

/// The velocity of the interface, carried along its normals to the nodes of the band. Moved by
/// that, a level set stays a distance, whatever the fluids do beside the interface. The level set
/// has its ghost entries. Collective.
template <int dim>
FieldVector extend_velocity(const KinkedVelocity<dim> &velocity, const FieldVector &level_set,
                            const TraceSpace<dim> &trace);
} // namespace slipflow::internal
