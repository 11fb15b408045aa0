#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/mapping_collection.h>

#include <vector>

namespace slipflow::internal
{
/// Where a point lies in a distributed mesh.
template <int dim>
struct PointLocation
{
  struct Place
  {
    typename DoFHandler<dim>::active_cell_iterator cell;
    Point<dim> unit_point;
  };

  Point<dim> point;
  /// One for each cell of this rank that touches the point.
  std::vector<Place> places;
  /// Their number over all ranks.
  unsigned int n_places = 0;
};

/// A point on a curved boundary may lie just outside the cells that approximate it. It is then
/// moved onto them. A point that lies outside has no places. Collective.
template <int dim>
std::vector<PointLocation<dim>> locate_points(const std::vector<Point<dim>> &points,
                                              const DoFHandler<dim> &dof_handler,
                                              const hp::MappingCollection<dim> &mappings);

/// As locate_points(), but a point that lies outside is an InputError on all ranks.
template <int dim>
std::vector<PointLocation<dim>> locate_probes(const std::vector<Point<dim>> &points,
                                              const DoFHandler<dim> &dof_handler,
                                              const hp::MappingCollection<dim> &mappings);
} // namespace slipflow::internal
