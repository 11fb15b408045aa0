#pragma once

#include <slipflow/multigrid/shared_rows.h>

namespace slipflow::internal
{
/// The interpolation from a scalar space to a finer one.
struct Coarsening
{
  /// The rows of all local nodes of the finer space. Collective.
  LocalRows rows_for(const Partitioner &fine) const;

  /// This rank's nodes of the coarser space.
  dealii::IndexSet coarse;
  /// The rows of this rank's nodes of the finer space. A constrained node has none.
  GlobalWeights weights;
};

/// The vertices of a mesh, or some of them, and how much they overlap.
struct VertexGraph
{
  /// Keep about every second vertex in each direction, and return the interpolation from those.
  /// This undoes a uniform refinement, and the splitting of tetrahedra. Collective.
  Coarsening coarsen();

  MPI_Comm communicator;
  dealii::IndexSet owned;
  /// The owned rows of the mass matrix on cells of unit size, as summands. A constrained vertex has
  /// none.
  GlobalWeights overlaps;
  /// By owned vertex. Of two neighbours, the one with the lower number is kept.
  std::vector<double> seniorities;
};
} // namespace slipflow::internal
