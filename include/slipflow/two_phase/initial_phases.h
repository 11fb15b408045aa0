#pragma once

#include <slipflow/flow/meshed_flow.h>
#include <slipflow/two_phase/interface_refinement.h>
#include <slipflow/two_phase/settings.h>

namespace slipflow::internal
{
/// Give a flow the level set of the settings, and refine its mesh for that. Throws an InputError if
/// that has no zero, or if a drop is smaller than a cell. `check_size` sees each finer mesh.
/// Collective.
template <int dim>
void make_initial_phases(const FlowModel<dim> &model, const TwoPhaseSettings &settings,
                         const InterfaceLevels &levels,
                         const std::function<void(const Spaces<dim> &)> &check_size,
                         std::unique_ptr<MeshedFlow<dim>> &flow);

/// At each node, the initial velocity of the fluid in which that lies. Collective.
template <int dim>
FlowVector initial_phase_flow(const FlowModel<dim> &model, const MeshedFlow<dim> &flow);
} // namespace slipflow::internal
