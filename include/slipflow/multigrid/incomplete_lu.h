#pragma once

#include <slipflow/multigrid/elimination.h>

namespace slipflow::internal
{
/// ILU(0) of the coupled matrix on this rank's owned and ghost nodes, in single precision.
///
/// Two changes keep the factors stable on flat cells and in fast flow. The velocity block is
/// upwinded, and each pivot grows with the fill that its row has dropped.
class IncompleteLu
{
public:
  /// It refers to the pattern.
  explicit IncompleteLu(const NodePattern &pattern);

  /// Start from a zero matrix. `scales` are as those of a SaddlePointSystem, and keep the entries
  /// within the range of a float. Collective.
  void begin(const FlowVector &scales);
  /// These two add to this rank's share of the matrix.
  void add(const PatchMatrix &patch) { matrix.add(patch, factors); }
  void add(const NodeMatrix<double> &share);
  /// Collective.
  void factorize();

  /// Restricted Schwarz: each rank solves on all its nodes, and keeps the owned ones. Collective.
  void solve(FlowVector &result, const FlowVector &residual) const;

  /// sqrt|D|, for the diagonal D of the velocity block and of the Schur complement that it gives.
  const FlowVector &diagonal_roots() const { return roots; }

private:
  void gather(const FlowVector &vector) const;
  void sum_shared_blocks(unsigned int block, unsigned int round);
  void upwind();
  /// Set `roots`, and return those of the scaled matrix by node.
  std::vector<NodePacket> measure_diagonal();

  const NodePattern &pattern;
  const NodeOrder &order;
  std::array<SharedRows, 2> shared;
  /// The scaled matrix, and after factorize() L, the inverse pivots and U in its place.
  NodeMatrix<float> matrix;
  /// By node, the inverse of its scale.
  std::vector<double> factors;
  FlowVector roots;
  /// With the ghost entries of all the nodes, which a system's vector need not have.
  mutable FlowVector gathered;
  mutable std::vector<NodePacket> unknowns;
};

/// By node of `order`, the inverse of the scale of its first unknown, or 1. Collective.
std::vector<double> inverse_scales(const NodeOrder &order, const FlowVector &scales);
} // namespace slipflow::internal
