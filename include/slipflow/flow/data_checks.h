#pragma once

#include <slipflow/flow/model.h>
#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
/// Throw an InputError on all ranks if a formula leaves its range at some quadrature point, or
/// if the given velocities fill or drain a closed domain.
template <int dim>
void check_data(const FlowModel<dim> &model, const Spaces<dim> &spaces);
} // namespace slipflow::internal
