#pragma once

#include <slipflow/drivers/steady_stages.h>

// The last stages of a steady flow with a polymer. They are collective, and throw
// ConvergenceErrors.

namespace slipflow::internal
{
/// From the present state, continue in the relaxation times to those of the model. A polymer that
/// is a solid at rest still relaxes like a liquid.
template <int dim>
void raise_elasticity(SteadyStages<dim> &stages, FlowSystem<dim> &system, FlowVector &solution);

/// Take that relaxation away, decade by decade, until it changes the velocity and the stress by
/// less than `aim`. Returns the relative change that is left.
template <int dim>
double lower_fluidity(SteadyStages<dim> &stages, FlowSystem<dim> &system, FlowVector &solution,
                      double aim);
} // namespace slipflow::internal
