#pragma once

#include <slipflow/base/linear_algebra.h>

#include <deal.II/fe/fe.h>

#include <map>

// What the coarse levels of multigrid share.
namespace slipflow::internal
{
/// P on a cell: from the vector field with the scalar element `coarse` to that with `fine`.
template <int dim>
FullMatrix<double> embedding_matrix(const FiniteElement<dim> &coarse,
                                    const FiniteElement<dim> &fine);

/// Pᵀ A P for the block A with which `local` begins.
FullMatrix<double> restricted(const FullMatrix<double> &local, const FullMatrix<double> &embedding);

/// This rank's rows of a matrix, by column.
using SparseRows = std::vector<std::map<types::global_dof_index, double>>;

void fill_matrix(FieldMatrix &matrix, const SparseRows &entries, const IndexSet &rows,
                 const IndexSet &columns, MPI_Comm communicator);
} // namespace slipflow::internal
