#pragma once

#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// For faces and edges of the boundary, by their nodes in the file, the distance that is left to a
/// script's curve or surface.
using CadDistances = std::map<std::vector<unsigned int>, double>;

/// Give the mesh the corrections that take its boundary onto the script's curves and surfaces, to
/// 1e-9 of a cell where those are smooth. A cell that would nearly fold goes without.
template <int dim>
CadDistances fit_to_cad(ElementMesh<dim> &mesh, const MeshFile &file);
} // namespace slipflow::internal
