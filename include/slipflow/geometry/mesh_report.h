#pragma once

#include <slipflow/geometry/coarse_mesh.h>

namespace slipflow::internal
{
/// A table of the boundaries with their sizes and bounding boxes, and the quality of the cells.
template <int dim>
std::string mesh_report(const CoarseMesh<dim> &mesh);
} // namespace slipflow::internal
