#pragma once

#include <slipflow/physics/cell_flow.h>

// What time stepping keeps of a flow.
namespace slipflow::internal
{
/// The interpolant of the model's initial velocity. Throws an InputError on all ranks if that is
/// not finite. Collective.
template <int dim>
FlowVector initial_flow(const FlowModel &model, const Spaces<dim> &spaces);

/// The walls' states at the end of the time step, or the initial ones if there is no history.
/// Throws a ConvergenceError on all ranks if a law gives no valid ones. Collective.
template <int dim>
WallStates wall_states_of(const FlowState<dim> &state);

/// The velocities that such states hold for the faces with a flow rate.
template <int dim>
std::shared_ptr<const DevelopedProfiles>
stored_profiles(const FlowModel &model, const Spaces<dim> &spaces, const WallStates &states);
} // namespace slipflow::internal
