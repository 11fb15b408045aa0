#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/adaptivity/settings.h>

namespace slipflow::internal
{
/// Decide what becomes of this rank's cells. The few that hold most of the error are refined, and
/// those are coarsened whose error would still be negligible then. No cell goes below
/// `coarsest_level`. Collective.
template <int dim>
CellChanges mark_cells(const FlowState<dim> &state, const Vector<float> &indicators,
                       const AdaptivitySettings &settings, unsigned int coarsest_level);

/// As changed_flow(). In the plane, it splits the cells between stick and slip a second time.
/// `state` is that of `flow`.
template <int dim>
std::unique_ptr<MeshedFlow<dim>>
adapted_flow(const MeshedFlow<dim> &flow, const FlowState<dim> &state, const CellChanges &changes,
             const Elements<dim> &elements);
} // namespace slipflow::internal
