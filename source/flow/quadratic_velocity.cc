#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/quadratic_velocity.h>
#include <slipflow/flow/rigid_motions.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
FullMatrix<double> embedding_into(const unsigned int degree)
{
  const LineTable table(line_nodes(2), line_nodes(degree));
  LineTables<dim> tables;
  tables.fill(&table);
  FullMatrix<double> embedding(dim * Utilities::pow(table.n_points, dim),
                               dim * Utilities::pow(table.n_nodes, dim));
  std::vector<double> values;
  std::vector<Tensor<1, dim>> gradients;
  for (unsigned int a = 0; a < embedding.m() / dim; ++a)
  {
    shapes_at<dim>(tables, a, {}, values, gradients);
    for (unsigned int b = 0; b < values.size(); ++b)
      if (std::abs(values[b]) > 1e-13)
        add_block(embedding, a, b, values[b] * identity<dim>());
  }
  return embedding;
}

/// By column.
using SparseRow = std::map<types::global_dof_index, double>;

/// Row i of a cell's embedding, in the coarse unknowns that are not constrained.
SparseRow prolongation_row(const FullMatrix<double> &embedding, const unsigned int i,
                           const Indices &columns, const AffineConstraints<double> &constraints)
{
  SparseRow row;
  for (unsigned int j = 0; j < embedding.n(); ++j)
  {
    if (embedding(i, j) == 0)
      continue;
    if (const auto *masters = constraints.get_constraint_entries(columns[j]))
      for (const auto &[master, weight] : *masters)
        row[master] += weight * embedding(i, j);
    else
      row[columns[j]] += embedding(i, j);
  }
  return row;
}

void fill_matrix(FieldMatrix &matrix, const std::vector<SparseRow> &entries, const IndexSet &rows,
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
} // namespace

template <int dim>
QuadraticVelocity<dim>::QuadraticVelocity(const Spaces<dim> &fine)
    : spaces(fine.triangulation, 2),
      motions(internal::rigid_motions<dim>(spaces.triangulation, spaces.node_positions()))
{
  for (unsigned int index = 0; index < fine.elements.size(); ++index)
    embeddings.push_back(embedding_into<dim>(fine.elements[index].degree));
  spaces.reinit_matrix(matrix, Blocks::velocity);
  make_prolongation(fine);
}

template <int dim>
void QuadraticVelocity<dim>::make_prolongation(const Spaces<dim> &fine)
{
  const IndexSet &rows = fine.owned_unknowns(velocity_block);
  std::vector<SparseRow> entries(rows.n_elements());
  for (const auto &cell : fine.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const Indices &indices = fine.indices(cell);
      const FullMatrix<double> &embedding = embeddings[cell->active_fe_index()];
      for (unsigned int i = 0; i < embedding.m(); ++i)
        if (rows.is_element(indices[i]) && !fine.constraints.is_constrained(indices[i]))
          entries[rows.index_within_set(indices[i])] =
              prolongation_row(embedding, i, spaces.indices(cell), spaces.constraints);
    }
  fill_matrix(prolongation, entries, rows, spaces.owned_unknowns(velocity_block),
              fine.communicator());
}

template <int dim>
void QuadraticVelocity<dim>::add_cell(const CellIterator<dim> &cell,
                                      const FullMatrix<double> &local)
{
  const FullMatrix<double> &embedding = embeddings[cell->active_fe_index()];
  FullMatrix<double> block(embedding.m());
  block.fill(local);
  FullMatrix<double> half(embedding.m(), embedding.n());
  block.mmult(half, embedding);
  FullMatrix<double> product(embedding.n());
  embedding.Tmmult(product, half);

  Indices indices = spaces.indices(cell);
  indices.resize(product.m());
  spaces.constraints.distribute_local_to_global(product, indices, matrix);
}

template class QuadraticVelocity<2>;
template class QuadraticVelocity<3>;
} // namespace slipflow::internal
