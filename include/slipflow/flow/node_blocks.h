#pragma once

#include <slipflow/flow/cell_flow.h>

namespace slipflow::internal
{
/// The inverses of the velocity's diagonal blocks, one for each owned node.
template <int dim>
class NodeBlocks
{
public:
  /// The blocks while they are summed, by their columns.
  using Columns = std::array<FieldVector, dim>;

  /// `indices` are those of a cell.
  static void add(const Indices &indices, const std::vector<SymmetricTensor<2, dim>> &local,
                  Columns &columns);

  void invert(const Columns &columns);
  double diagonal(unsigned int place) const;
  /// As MatrixFreeOperator::relax().
  void relax(FieldVector &solution, FieldVector &step, double momentum, double factor,
             const FieldVector &right_hand_side, const FieldVector *product) const;

private:
  std::vector<SymmetricTensor<2, dim>> inverse_blocks;
};
} // namespace slipflow::internal
