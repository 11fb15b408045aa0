#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// The velocities of degree 2 within spaces that have higher degrees: the second level of multigrid
/// on an assembled matrix.
template <int dim>
class QuadraticVelocity : public CoarseLevel
{
public:
  /// Collective.
  explicit QuadraticVelocity(const Spaces<dim> &fine);

  /// Add Pᵀ A P to `matrix`, for a fine cell's velocity block A, with which `local` begins.
  void add_cell(const CellIterator<dim> &cell, const FullMatrix<double> &local);

  const FieldMatrix &assemble() override { return matrix.block(velocity_block, velocity_block); }
  const std::vector<FieldVector> &rigid_motions() const override { return motions; }

  void restrict_to(FieldVector &coarse, const FieldVector &fine) const override
  {
    prolongation.Tvmult(coarse, fine);
  }

  void add_prolonged(FieldVector &fine, const FieldVector &coarse) const override
  {
    prolongation.vmult_add(fine, coarse);
  }

  FlowMatrix matrix;

private:
  void make_prolongation(const Spaces<dim> &fine);

  const Spaces<dim> spaces;
  std::vector<FieldVector> motions;
  /// P on a cell, by the index of its element.
  std::vector<FullMatrix<double>> embeddings;
  /// Constrained unknowns have no entries.
  FieldMatrix prolongation;
};
} // namespace slipflow::internal
