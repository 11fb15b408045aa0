#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/physics/model.h>

namespace slipflow::internal
{
/// The rigid motions at the nodes of a velocity with the layout of `velocity`: the translations,
/// then the rotations. `positions` has dim components for each owned node.
template <int dim>
std::vector<FieldVector> rigid_motions(const FlowModel &model, const Spaces<dim> &spaces,
                                       const FieldVector &positions, const FieldVector &velocity);

/// Whether some boundary resists in all directions, as in most flows, or some force within the
/// fluid. Collective.
template <int dim>
bool is_anchored(const FlowModel &model, const Spaces<dim> &spaces);

/// A basis of the rigid motions that nothing resists in a steady flow. Collective.
template <int dim>
std::vector<FieldVector> free_rigid_motions(const FlowModel &model, const Spaces<dim> &spaces);
} // namespace slipflow::internal
