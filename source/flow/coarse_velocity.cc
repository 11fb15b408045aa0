#include <slipflow/flow/coarse_velocity.h>
#include <slipflow/flow/embedding.h>

namespace slipflow::internal
{
namespace
{
/// Row i of a cell's embedding, in the coarse unknowns that are not constrained.
SparseRows::value_type prolongation_row(const FullMatrix<double> &embedding, const unsigned int i,
                                        const std::vector<types::global_dof_index> &columns,
                                        const AffineConstraints<double> &constraints)
{
  SparseRows::value_type row;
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
} // namespace

template <int dim>
CoarseVelocity<dim>::CoarseVelocity(const Spaces<dim> &fine)
    : spaces(fine.triangulation, 2), fine(fine)
{
  for (unsigned int index = 0; index < fine.elements.size(); ++index)
    embeddings.push_back(
        embedding_matrix(spaces.elements[0].base_element(0), fine.elements[index].base_element(0)));
}

template <int dim>
void CoarseVelocity<dim>::make_prolongation(FieldMatrix &prolongation) const
{
  using Index = types::global_dof_index;
  const IndexSet &rows = fine.owned_unknowns(velocity_block);
  SparseRows entries(rows.n_elements());
  std::vector<Index> fine_indices;
  std::vector<Index> coarse_indices;
  for (const auto &cell : fine.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      fine.get_indices(cell, fine_indices);
      spaces.get_indices(spaces.cell(cell->id()), coarse_indices);
      const FullMatrix<double> &embedding = embeddings[cell->active_fe_index()];
      for (unsigned int i = 0; i < embedding.m(); ++i)
      {
        if (!rows.is_element(fine_indices[i]) || fine.constraints.is_constrained(fine_indices[i]))
          continue;
        entries[rows.index_within_set(fine_indices[i])] =
            prolongation_row(embedding, i, coarse_indices, spaces.constraints);
      }
    }

  fill_matrix(prolongation, entries, rows, spaces.owned_unknowns(velocity_block),
              fine.communicator());
}

template <int dim>
void CoarseVelocity<dim>::add_cell(const CellIterator<dim> &cell, const FullMatrix<double> &local,
                                   FlowMatrix &matrix) const
{
  const FullMatrix<double> product = restricted(local, embeddings[cell->active_fe_index()]);
  std::vector<types::global_dof_index> indices;
  spaces.get_indices(spaces.cell(cell->id()), indices);
  indices.resize(product.m());
  spaces.constraints.distribute_local_to_global(product, indices, matrix);
}

template class CoarseVelocity<2>;
template class CoarseVelocity<3>;
} // namespace slipflow::internal
