#pragma once

#include <slipflow/geometry/element_mesh.h>
#include <slipflow/geometry/periodicity.h>

namespace slipflow::internal
{
/// Bend the links through the file's second-order nodes. False if it has none that say anything.
template <int dim>
bool bend_through_nodes(ElementMesh<dim> &mesh, const MeshFile &file);

/// Bend the boundary's edges so that its faces meet smoothly, except where they turn by the feature
/// angle, in radians, or more.
template <int dim>
void bend_along_normals(ElementMesh<dim> &mesh, double feature_angle);

/// Where the second boundary is a shifted copy of the first, give it the same bends.
template <int dim>
void copy_bends(ElementMesh<dim> &mesh, const BoundaryPair &boundaries);
} // namespace slipflow::internal
