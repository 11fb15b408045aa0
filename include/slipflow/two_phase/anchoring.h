#pragma once

#include <slipflow/two_phase/cut_mesh.h>

namespace slipflow::internal
{
/// Change a level set f a little at the nodes of the cut cells, so that it vanishes
/// on their interface: the change c minimizes ∫_Γ |f + c|² + ε Σ |c|². It has its ghost entries
/// afterwards. Collective.
template <int dim>
void anchor_to_interface(FieldVector &field, const CutMesh<dim> &cut);
} // namespace slipflow::internal
