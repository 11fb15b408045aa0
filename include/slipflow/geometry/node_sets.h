#pragma once

#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// Make a group of each of the file's node sets, with the boundary faces whose corners all lie in
/// it. A face goes to one set only, and by preference to one that is `wanted`.
template <int dim>
void add_groups_of_node_sets(MeshFile &file, const ElementMesh<dim> &mesh,
                             const std::vector<BoundaryRequest> &wanted);
} // namespace slipflow::internal
