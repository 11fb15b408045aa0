#pragma once

#include <slipflow/geometry/element_mesh.h>

#include <deal.II/grid/tria.h>

namespace slipflow::internal
{
/// How many quadrilaterals or hexahedra fill_triangulation() makes.
template <int dim>
std::size_t n_pieces(const ElementMesh<dim> &mesh);

/// Fill an empty triangulation, with boundary ids and curvature. Unless all cells are
/// quadrilaterals or hexahedra, each is split into one of those for each of its corners.
template <int dim>
void fill_triangulation(const ElementMesh<dim> &mesh, Triangulation<dim> &triangulation);
} // namespace slipflow::internal
