#pragma once

#include <slipflow/two_phase/cut_mesh.h>

namespace slipflow::internal
{
/// Set OperatingPoint::outflow_pressures for both fluids. On each outflow, the pressure is then
/// hydrostatic in each fluid, continuous at the mean height of the interface, and has the mean
/// zero. Collective.
template <int dim>
void set_outflow_pressures(const CutMesh<dim> &cut, FluidPoints &points);
} // namespace slipflow::internal
