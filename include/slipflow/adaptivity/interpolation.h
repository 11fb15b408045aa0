#pragma once

#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
/// The nodal interpolant of `vector` in `to`, whose cells and their owners are those of `from`.
/// Collective.
template <int dim>
FlowVector interpolate(const Spaces<dim> &from, const FlowVector &vector, const Spaces<dim> &to);
} // namespace slipflow::internal
