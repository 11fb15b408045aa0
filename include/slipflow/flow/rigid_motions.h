#pragma once

#include <slipflow/flow/model.h>
#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
/// The translations, then the rotations, of the nodes at `positions`.
template <int dim>
std::vector<FieldVector> rigid_motions(const Triangulation<dim> &triangulation,
                                       const FieldVector &positions);

/// A basis of those that no boundary resists.
template <int dim>
std::vector<FieldVector> free_rigid_motions(const FlowModel<dim> &model, const Spaces<dim> &spaces);
} // namespace slipflow::internal
