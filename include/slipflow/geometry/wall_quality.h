#pragma once

#include <slipflow/geometry/cad_fitting.h>

#include <optional>

namespace slipflow::internal
{
/// Set MeshQuality::walls, once the mesh has its bends and corrections. There is a `feature_angle`,
/// in radians, if walls have been recovered from their facets.
template <int dim>
void judge_walls(ElementMesh<dim> &mesh, const MeshFile &file, const CadDistances &distances,
                 std::optional<double> feature_angle);
} // namespace slipflow::internal
