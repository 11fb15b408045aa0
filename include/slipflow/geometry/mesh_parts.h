#pragma once

#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// List the mesh's connected parts in its quality, and warn of cells that touch or overlap others
/// without being joined to them. The boundaries must have their names.
template <int dim>
void find_parts(ElementMesh<dim> &mesh);
} // namespace slipflow::internal
