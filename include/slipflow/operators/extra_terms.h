#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/fe/local_weights.h>
#include <slipflow/operators/linearization.h>

#include <deal.II/lac/full_matrix.h>

namespace slipflow::internal
{
/// A dense part of the Jacobian, before constraints. It acts on the velocity of some nodes in or
/// beside one cell, node by node, and then on any unknowns at the pressure's nodes.
struct Coupling
{
  /// The first `size` rows and columns of the entries, or of their transpose.
  FullMatrix<double> leading_block(const unsigned int size, const bool transposed) const
  {
    FullMatrix<double> block(size);
    for (unsigned int i = 0; i < size; ++i)
      for (unsigned int j = 0; j < size; ++j)
        block(i, j) = transposed ? entries(j, i) : entries(i, j);
    return block;
  }

  CellIndices indices;
  FullMatrix<double> entries;
  /// For multigrid: the active index of the cell, and where in its unit cell each node about lies.
  unsigned int cell;
  std::vector<Point<3>> unit_points;
  /// What the smoother adds to the block of each node.
  std::vector<SymmetricTensor<2, 3>> nodal_blocks;
};

/// Terms beside those that the kernel applies: the forces on a free surface, or all of a cut cell.
/// Each rank adds its share, without communication. `flows` is from Unknowns::split().
class ExtraTerms
{
public:
  virtual ~ExtraTerms() = default;

  /// Constraints are applied later. It may throw a LawError or an InputError.
  virtual void add_residual(const std::vector<FlowVector> &flows, FlowVector &residual) const = 0;
  /// At flows for which add_residual() has succeeded.
  virtual std::vector<Coupling> differentiate(const std::vector<FlowVector> &flows,
                                              Linearization &linearization) const = 0;
};
} // namespace slipflow::internal
