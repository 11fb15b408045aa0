#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// The velocities of degree 1 within spaces of degree 2 without hanging nodes: multigrid's second
/// level. Their nodes are those of the pressure, and are numbered alike.
template <int dim>
class LinearVelocity
{
public:
  explicit LinearVelocity(const Spaces<dim> &spaces);

  /// Allocate the coarse matrix, and make the prolongation and the rigid motions.
  void prepare(BlockTerms &terms) const;

  /// Add Pᵀ A P for a cell's velocity block A, with which `local` begins.
  void add_cell(const CellFlow<dim> &flow, const FullMatrix<double> &local,
                FieldMatrix &matrix) const;

private:
  using Indices = std::vector<types::global_dof_index>;

  /// From all of a cell's unknowns.
  Indices coarse_indices(const Indices &fine) const;

  const Spaces<dim> &spaces;
  /// P on a cell.
  FullMatrix<double> embedding;
};
} // namespace slipflow::internal
