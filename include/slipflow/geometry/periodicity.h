#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/grid/tria.h>

namespace slipflow::internal
{
using BoundaryPair = std::pair<types::boundary_id, types::boundary_id>;

/// How far a vertex may be from its periodic image, over the shortest edge of its face.
constexpr double periodic_tolerance = 1e-4;

/// The shift that takes the coarse faces of the first boundary onto those of the second. If none
/// does, it throws an InputError with the mismatch.
template <int dim>
Tensor<1, dim> period_between(const Triangulation<dim> &triangulation, const BoundaryPair &ids);

/// Make the cells on each pair neighbours. All must have a period, and the mesh no refinement yet.
template <int dim>
void join_boundaries(Triangulation<dim> &triangulation, const std::vector<BoundaryPair> &pairs);

/// Complete a copy that copy_triangulation() has made: in deal.II 9.4, only its forest is periodic.
template <int dim>
void copy_periodicity(const Triangulation<dim> &original, Triangulation<dim> &copy);
} // namespace slipflow::internal
