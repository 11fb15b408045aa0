#pragma once

#include <slipflow/flow/cell_flow.h>

namespace slipflow::internal
{
/// The velocities of degree 2 within spaces that have higher degrees: multigrid's second level.
template <int dim>
class CoarseVelocity
{
public:
  explicit CoarseVelocity(const Spaces<dim> &fine);

  /// From the coarse velocity unknowns to the fine ones. Constrained ones have no entries.
  void make_prolongation(FieldMatrix &prolongation) const;

  /// Add Pᵀ A P for a fine cell's velocity block A, with which `local` begins.
  void add_cell(const CellIterator<dim> &cell, const FullMatrix<double> &local,
                FlowMatrix &matrix) const;

  const Spaces<dim> spaces;

private:
  const Spaces<dim> &fine;
  /// P on a cell, by the index of its element.
  std::vector<FullMatrix<double>> embeddings;
};
} // namespace slipflow::internal
