#pragma once

#include <slipflow/base/linear_algebra.h>

#include <deal.II/lac/affine_constraints.h>

namespace slipflow::internal
{
using Indices = std::vector<types::global_dof_index>;

/// What the matrices and vectors of one field need to know about its unknowns.
struct FieldUnknowns
{
  /// With an entry for each pair in a cell. Collective.
  void reinit_matrix(FieldMatrix &matrix, MPI_Comm communicator) const;

  IndexSet owned;
  AffineConstraints<double> constraints;
  /// By active cell index. Empty for the cells of other ranks.
  std::vector<Indices> cells;
};

/// The owned unknowns, those of the cells, and those on which constraints make these depend.
IndexSet unknowns_in_use(const IndexSet &owned, const std::vector<Indices> &cells,
                         const AffineConstraints<double> &constraints);

/// This rank's part of consecutive indices, of which it has `count`. Collective.
IndexSet own_range(types::global_dof_index count, MPI_Comm communicator);

/// The layout of a field with `to` components at the nodes of one with `from`. Collective.
std::shared_ptr<const Utilities::MPI::Partitioner>
with_components(const Utilities::MPI::Partitioner &layout, unsigned int from, unsigned int to);
} // namespace slipflow::internal
