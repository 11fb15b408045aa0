#pragma once

#include <slipflow/geometry/cubic_cell.h>
#include <slipflow/geometry/element_mesh.h>

#include <deal.II/grid/tria.h>

#include <functional>

namespace slipflow::internal
{
/// One of the quadrilaterals or hexahedra into which a cell is split.
template <int dim>
struct Piece
{
  /// The index of its cell.
  unsigned int cell;
  /// Each corner is the centre of some of that cell's nodes. They are sorted.
  typename ElementShape<dim>::Piece corners;
  typename CubicCell<dim>::Map map;
};

/// In the order of the triangulation's cells, with the mesh's corrections.
template <int dim>
void for_each_piece(const ElementMesh<dim> &mesh,
                    const std::function<void(const Piece<dim> &)> &visit);

/// How many quadrilaterals or hexahedra fill_triangulation() makes.
template <int dim>
std::size_t n_pieces(const ElementMesh<dim> &mesh);

/// Fill an empty triangulation, with boundary ids and curvature. Unless all cells are
/// quadrilaterals or hexahedra, each is split into one of those for each of its corners.
template <int dim>
void fill_triangulation(const ElementMesh<dim> &mesh, Triangulation<dim> &triangulation);
} // namespace slipflow::internal
