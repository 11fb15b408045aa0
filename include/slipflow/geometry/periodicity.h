#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/geometry/periodic_map.h>

#include <deal.II/grid/tria.h>

namespace slipflow::internal
{
using BoundaryPair = std::pair<types::boundary_id, types::boundary_id>;

/// What takes the coarse faces of the first boundary onto those of the second. If nothing does, it
/// throws an InputError with the mismatch.
template <int dim>
PeriodicMap period_between(const Triangulation<dim> &triangulation, const BoundaryPair &ids);

/// The turn of a mesh whose boundaries have been joined, if it has one, and the boundaries from and
/// to which it goes.
template <int dim>
std::pair<std::optional<Turn>, BoundaryPair> turn_of(const Triangulation<dim> &triangulation);

/// Make the cells on each pair neighbours. All must have a period, and the mesh no refinement yet.
template <int dim>
void join_boundaries(Triangulation<dim> &triangulation, const std::vector<BoundaryPair> &pairs);

/// Complete a copy that copy_triangulation() has made: in deal.II 9.4, only its forest is periodic.
template <int dim>
void copy_periodicity(const Triangulation<dim> &original, Triangulation<dim> &copy);
} // namespace slipflow::internal
