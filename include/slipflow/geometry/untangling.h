#pragma once

#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// A curved wall may cut through the thin cells along it. Bend the edges inside the mesh with it,
/// and where that is not enough, straighten the wall, until no cell is nearly folded.
template <int dim>
void untangle(ElementMesh<dim> &mesh);
} // namespace slipflow::internal
