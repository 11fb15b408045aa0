#pragma once

#include <slipflow/droplet/surface_nodes.h>
#include <slipflow/laws/capillarity.h>
#include <slipflow/output/summary.h>
#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{
/// The parts `droplet`, `drops` and `interface` of the summary. Collective.
template <int dim>
Json measure_droplet(const FlowState<dim> &state, const DropletMesh<dim> &mesh,
                     const Capillarity &capillarity);
} // namespace slipflow::internal
