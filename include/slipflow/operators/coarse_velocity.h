#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// The velocities of a lower degree within the spaces: the level of multigrid on which aggregation
/// starts.
template <int dim>
class CoarseVelocity : public CoarseLevel
{
public:
  /// Takes a cell's active index, and its velocity block in that degree.
  using MatrixVisitor = std::function<void(unsigned int, const FullMatrix<double> &)>;
  /// Calls a visitor for each of this rank's cells.
  using CellMatrices = std::function<void(const MatrixVisitor &)>;

  /// For the degree 1 or 2. Collective.
  CoarseVelocity(const Spaces<dim> &spaces, unsigned int degree, CellMatrices for_each_matrix);

  const FieldMatrix &assemble() override;
  const std::vector<FieldVector> &rigid_motions() const override { return motions; }
  void restrict_to(FieldVector &coarse, const FieldVector &fine) const override;
  void add_prolonged(FieldVector &fine, const FieldVector &coarse) const override;

  const unsigned int degree;

private:
  void make_rigid_motions(const Spaces<dim> &spaces);
  void make_prolongation(const Spaces<dim> &spaces);
  template <bool transposed>
  void add_product(const FieldVector &source, FieldVector &result) const;

  unsigned int n_components;
  CellMatrices for_each_matrix;

  FieldUnknowns unknowns;
  FieldMatrix matrix;
  std::vector<FieldVector> motions;
  /// From node to node, for the fine ones that are owned and not constrained.
  std::vector<LocalWeight> prolongation;
};
} // namespace slipflow::internal
