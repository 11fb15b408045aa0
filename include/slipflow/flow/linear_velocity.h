#pragma once

#include <slipflow/flow/batched_cells.h>
#include <slipflow/flow/place_weights.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// The velocities of degree 1 within the spaces: the second level of multigrid without a matrix.
template <int dim>
class LinearVelocity : public CoarseLevel
{
public:
  /// Calls a visitor for each of this rank's cells.
  using CellMatrices = std::function<void(const CellMatrixVisitor &)>;

  /// Collective.
  LinearVelocity(const Spaces<dim> &spaces, CellMatrices for_each_matrix);

  const FieldMatrix &assemble() override;
  const std::vector<FieldVector> &rigid_motions() const override { return motions; }
  void restrict_to(FieldVector &coarse, const FieldVector &fine) const override;
  void add_prolonged(FieldVector &fine, const FieldVector &coarse) const override;

private:
  void make_prolongation(const Spaces<dim> &spaces);

  CellMatrices for_each_matrix;
  FieldUnknowns unknowns;
  FieldMatrix matrix;
  std::vector<FieldVector> motions;
  /// By node, to the fine ones that are owned and not constrained.
  std::vector<PlaceWeight> prolongation;
};
} // namespace slipflow::internal
