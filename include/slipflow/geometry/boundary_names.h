#pragma once

#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// Give each boundary face the name of its group. Of several groups, it takes the one that is among
/// the `wanted` names; two of those are an InputError.
template <int dim>
void name_boundaries(ElementMesh<dim> &mesh, const std::vector<MeshFile::Group> &groups,
                     const std::vector<BoundaryRequest> &wanted);
} // namespace slipflow::internal
