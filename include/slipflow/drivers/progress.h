#pragma once

#include <slipflow/drivers/self_checks.h>
#include <slipflow/drivers/steady_solver.h>
#include <slipflow/output/summary.h>
#include <slipflow/solvers/step_control.h>

// How far a run has come, as JSON. The names are part of the checkpoints' format, and must stay.
namespace slipflow::internal
{
template <typename Visitor>
void for_each_stored(OperatingPoint &point, const Visitor &visit)
{
  visit("density", point.density);
  visit("regularization", point.regularization);
  visit("stress_scale", point.stress_scale);
  visit("viscosity", point.viscosity);
  visit("rate_scale", point.rate_scale);
  visit("time", point.time);
  visit("mass", point.mass);
  visit("walls_sharp", point.walls_sharp);
  visit("elasticity", point.elasticity);
  visit("fluidity", point.fluidity);
}

template <typename Visitor>
void for_each_stored(RegularizationControl::State &state, const Visitor &visit)
{
  visit("largest_power", state.largest_power);
  visit("at_rest", state.is_at_rest);
  visit("attainable_error", state.attainable_error);
}

template <typename Visitor>
void for_each_stored(SelfChecks &checks, const Visitor &visit)
{
  visit("mass_imbalance", checks.mass_imbalance);
  visit("force_imbalance", checks.force_imbalance);
  visit("regularization_error", checks.regularization_error);
  visit("cell_reynolds_number", checks.cell_reynolds_number);
  visit("missed_wall_friction", checks.missed_wall_friction);
  visit("yield_surface_error", checks.yield_surface_error);
  visit("stress_jump", checks.stress_jump);
  visit("line_travel", checks.line_travel);
  visit("line_weighted_share", checks.line_weighted_share);
  visit("tilted_boundary", checks.tilted_boundary);
  visit("yielding_wall", checks.yielding_wall);
  visit("extrapolated_wall", checks.extrapolated_wall);
}

template <typename Visitor>
void for_each_stored(SolverWork &work, const Visitor &visit)
{
  visit("newton_steps", work.newton_steps);
  visit("linear_iterations", work.linear_iterations);
  visit("jacobian_products", work.jacobian_products);
}

template <typename Visitor>
void for_each_stored(StepControl::State &state, const Visitor &visit)
{
  visit("times", state.times);
  visit("smooth_levels", state.n_smooth);
  visit("proposal", state.proposal);
  visit("speed", state.speed);
  visit("pressure", state.pressure);
  visit("polymer", state.polymer);
  visit("steps", state.steps);
  visit("rejected_steps", state.rejected_steps);
  visit("jumps_in_a_row", state.jumps_in_a_row);
}

template <typename Object>
Json stored(Object object)
{
  Json members;
  for_each_stored(object, [&](const char *name, const auto &value) { members[name] = value; });
  return members;
}

/// A member that an older checkpoint lacks keeps its default.
template <typename Object>
Object restored(const Json &members)
{
  Object object;
  for_each_stored(object,
                  [&](const char *name, auto &value) { value = members.value(name, value); });
  return object;
}
} // namespace slipflow::internal
