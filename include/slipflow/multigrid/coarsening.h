#pragma once

#include <slipflow/multigrid/shared_rows.h>

#include <deal.II/base/tensor.h>

#include <deque>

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

/// The nodes of a scalar space as the vertices of a graph, and how much they overlap.
struct NodeGraph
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
  /// Whether flat cells are coarsened only across. A smoother does not damp an error that is smooth
  /// across them and alternates along them, so the next level must still have it.
  bool semicoarsens = false;
  /// By owned vertex, if it semicoarsens.
  std::vector<dealii::Tensor<1, 3>> positions = {};
};

/// Ever coarser scalar spaces: some that are given, then those of a graph.
struct NestedSpaces
{
  /// The interpolation from the next one. Collective.
  Coarsening next();

  std::deque<Coarsening> given;
  NodeGraph graph;
};
} // namespace slipflow::internal
