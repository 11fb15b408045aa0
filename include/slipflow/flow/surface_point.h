#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/flow/spaces.h>
#include <slipflow/laws/wall_response.h>

#include <deal.II/hp/fe_values.h>

namespace slipflow::internal
{
/// A point of the boundary, for work that needs no solution.
template <int dim>
struct SurfacePoint
{
  /// Its index in FlowModel::boundaries.
  unsigned int boundary;
  Point<dim> position;
  Tensor<1, dim> normal;
  double area;
  /// The active index of its cell.
  unsigned int cell;

  WallPoint wall_point() const { return wall_point_at(position, normal, nullptr, 1); }
};

/// Call `visit` at this rank's quadrature points on the boundary. It does not communicate.
template <int dim, typename Visitor>
void for_each_surface_point(const Spaces<dim> &spaces, const hp::MappingCollection<dim> &mappings,
                            const Visitor &visit)
{
  hp::FEFaceValues<dim> face_values(mappings, spaces.elements, spaces.face_quadratures,
                                    update_quadrature_points | update_normal_vectors |
                                        update_JxW_values);
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    for (const unsigned int face : cell->face_indices())
      if (cell->is_locally_owned() && cell->at_boundary(face))
      {
        face_values.reinit(cell, face);
        const FEFaceValues<dim> &values = face_values.get_present_fe_values();
        for (const unsigned int q : values.quadrature_point_indices())
          visit(SurfacePoint<dim>{spaces.boundary_index(cell->face(face)->boundary_id()),
                                  values.quadrature_point(q), values.normal_vector(q),
                                  values.JxW(q), cell->active_cell_index()});
      }
}
} // namespace slipflow::internal
