#pragma once

#include <slipflow/fe/meshed_flow.h>
#include <slipflow/two_phase/interface_refinement.h>
#include <slipflow/two_phase/settings.h>

namespace slipflow::internal
{
/// Collective.
template <int dim>
FieldVector interpolate_level_set(const PhaseMesh<dim> &mesh, const Formula &formula);

/// As zero, unless the flow has them. Collective.
template <int dim>
void add_kink_fields(MeshedFlow<dim> &flow);

/// Give a flow the level set that `level_set_on` makes for any mesh, and refine the mesh for that.
/// Throws an InputError if it has no zero, or if a drop is smaller than a cell. `check_mesh` sees
/// each finer mesh. Collective.
template <int dim>
void make_initial_phases(const FlowModel &model,
                         const std::function<FieldVector(const PhaseMesh<dim> &)> &level_set_on,
                         const InterfaceLevels &levels,
                         const std::function<void(const Spaces<dim> &)> &check_mesh,
                         std::unique_ptr<MeshedFlow<dim>> &flow);

/// At each node, the initial velocity of the fluid in which that lies. Collective.
template <int dim>
FlowVector initial_phase_flow(const FlowModel &model, const MeshedFlow<dim> &flow);
} // namespace slipflow::internal
