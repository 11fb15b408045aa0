#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/grid/tria.h>

#include <optional>

namespace slipflow::internal
{
/// Rough measures of a domain, from the corners of its coarse cells.
template <int dim>
struct DomainSize
{
  explicit DomainSize(const Triangulation<dim> &mesh) : box(mesh.begin(0)->bounding_box())
  {
    for (const auto &cell : mesh.cell_iterators_on_level(0))
    {
      box.merge_with(cell->bounding_box());
      measure += cell->measure();
      moment += cell->measure() * cell->center();
    }
  }

  /// `radial` is the coordinate that is the radius, about an axis.
  double volume(const std::optional<unsigned int> radial) const
  {
    return radial ? 2 * numbers::PI * moment[*radial] : measure;
  }
  double diameter() const
  {
    return box.get_boundary_points().first.distance(box.get_boundary_points().second);
  }

  BoundingBox<dim> box;

private:
  double measure = 0;
  Tensor<1, dim> moment;
};
} // namespace slipflow::internal
