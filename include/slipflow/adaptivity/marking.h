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
} // namespace slipflow::internal
