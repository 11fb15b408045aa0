#include <slipflow/base/tensors.h>
#include <slipflow/flow/embedding.h>
#include <slipflow/flow/local_blocks.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace slipflow::internal
{
template <int dim>
FullMatrix<double> embedding_matrix(const FiniteElement<dim> &coarse,
                                    const FiniteElement<dim> &fine)
{
  const std::vector<Point<dim>> &nodes = fine.get_unit_support_points();
  FullMatrix<double> embedding(dim * nodes.size(), dim * coarse.n_dofs_per_cell());
  for (unsigned int a = 0; a < nodes.size(); ++a)
    for (unsigned int b = 0; b < coarse.n_dofs_per_cell(); ++b)
      if (const double value = coarse.shape_value(b, nodes[a]); std::abs(value) > 1e-13)
        add_block(embedding, a, b, value * identity<dim>());
  return embedding;
}

FullMatrix<double> restricted(const FullMatrix<double> &local, const FullMatrix<double> &embedding)
{
  FullMatrix<double> block(embedding.m());
  block.fill(local);
  FullMatrix<double> half(embedding.m(), embedding.n());
  block.mmult(half, embedding);
  FullMatrix<double> product(embedding.n());
  embedding.Tmmult(product, half);
  return product;
}

void fill_matrix(FieldMatrix &matrix, const SparseRows &entries, const IndexSet &rows,
                 const IndexSet &columns, MPI_Comm communicator)
{
  DynamicSparsityPattern pattern(rows.size(), columns.size(), rows);
  for (unsigned int row = 0; row < entries.size(); ++row)
    for (const auto &[column, value] : entries[row])
      pattern.add(rows.nth_index_in_set(row), column);
  matrix.reinit(rows, columns, pattern, communicator);
  for (unsigned int row = 0; row < entries.size(); ++row)
    for (const auto &[column, value] : entries[row])
      matrix.set(rows.nth_index_in_set(row), column, value);
  matrix.compress(VectorOperation::insert);
}

template FullMatrix<double> embedding_matrix(const FiniteElement<2> &, const FiniteElement<2> &);
template FullMatrix<double> embedding_matrix(const FiniteElement<3> &, const FiniteElement<3> &);
} // namespace slipflow::internal
