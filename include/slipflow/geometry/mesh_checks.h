#pragma once

#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// The file's nodes and cells, all right-handed, and the faces of the boundary, not yet named.
/// Throws an InputError that names the place if they are no valid mesh in this dimension.
template <int dim>
ElementMesh<dim> checked_mesh(const MeshFile &file);
} // namespace slipflow::internal
