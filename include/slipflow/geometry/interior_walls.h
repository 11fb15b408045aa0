#pragma once

#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// Cut the mesh open along the interior faces of the groups that are walls. Both sides become faces
/// of the boundary, with nodes of their own except on a free rim.
template <int dim>
void cut_along_walls(ElementMesh<dim> &mesh, const std::vector<MeshFile::Group> &groups,
                     const std::vector<BoundaryRequest> &wanted);
} // namespace slipflow::internal
