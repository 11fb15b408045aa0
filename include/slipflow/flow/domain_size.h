#pragma once

#include <slipflow/flow/cell_flow.h>

namespace slipflow::internal
{
/// Rough measures of a domain, from the corners of its coarse cells.
struct DomainSize
{
  template <int dim>
  explicit DomainSize(const FlowState<dim> &state)
  {
    const Triangulation<dim> &mesh = state.spaces.triangulation;
    BoundingBox<dim> box = mesh.begin(0)->bounding_box();
    for (const auto &cell : mesh.cell_iterators_on_level(0))
    {
      box.merge_with(cell->bounding_box());
      volume += cell->measure() * state.model.revolution(cell->center());
    }
    diameter = box.get_boundary_points().first.distance(box.get_boundary_points().second);
  }

  double volume = 0;
  double diameter = 0;
};
} // namespace slipflow::internal
