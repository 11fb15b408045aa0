#include <slipflow/flow/coarse_velocity.h>
#include <slipflow/flow/local_blocks.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace slipflow::internal
{
template <int dim>
CoarseVelocity<dim>::CoarseVelocity(const Spaces<dim> &fine)
    : spaces(fine.triangulation, 2), fine(fine)
{
  const FiniteElement<dim> &coarse_element = spaces.elements[0].base_element(0);
  for (unsigned int index = 0; index < fine.elements.size(); ++index)
  {
    const auto &nodes = fine.elements[index].base_element(0).get_unit_support_points();
    FullMatrix<double> &embedding =
        embeddings.emplace_back(dim * nodes.size(), dim * coarse_element.n_dofs_per_cell());
    for (unsigned int a = 0; a < nodes.size(); ++a)
      for (unsigned int b = 0; b < coarse_element.n_dofs_per_cell(); ++b)
        if (const double value = coarse_element.shape_value(b, nodes[a]); std::abs(value) > 1e-13)
          add_block(embedding, a, b, value * identity<dim>());
  }
}

template <int dim>
void CoarseVelocity<dim>::make_prolongation(FieldMatrix &prolongation) const
{
  using Index = types::global_dof_index;
  const IndexSet &rows = fine.owned_unknowns(velocity_block);
  std::vector<std::map<Index, double>> entries(rows.n_elements());
  const auto add_entry = [&](std::map<Index, double> &row, const Index column, const double value)
  {
    if (const auto *masters = spaces.constraints.get_constraint_entries(column))
      for (const auto &[master, weight] : *masters)
        row[master] += weight * value;
    else
      row[column] += value;
  };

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
        std::map<Index, double> &row = entries[rows.index_within_set(fine_indices[i])];
        row.clear();
        for (unsigned int j = i % dim; j < embedding.n(); j += dim)
          if (embedding(i, j) != 0)
            add_entry(row, coarse_indices[j], embedding(i, j));
      }
    }

  DynamicSparsityPattern pattern(rows.size(), spaces.n_unknowns(velocity_block), rows);
  for (Index row = 0; row < entries.size(); ++row)
    for (const auto &[column, value] : entries[row])
      pattern.add(rows.nth_index_in_set(row), column);
  prolongation.reinit(rows, spaces.owned_unknowns(velocity_block), pattern, fine.communicator());
  for (Index row = 0; row < entries.size(); ++row)
    for (const auto &[column, value] : entries[row])
      prolongation.set(rows.nth_index_in_set(row), column, value);
  prolongation.compress(VectorOperation::insert);
}

template <int dim>
void CoarseVelocity<dim>::add_cell(const CellIterator<dim> &cell, const FullMatrix<double> &local,
                                   FlowMatrix &matrix) const
{
  const FullMatrix<double> &embedding = embeddings[cell->active_fe_index()];
  FullMatrix<double> block(embedding.m());
  block.fill(local);
  FullMatrix<double> half(embedding.m(), embedding.n());
  block.mmult(half, embedding);
  FullMatrix<double> product(embedding.n());
  embedding.Tmmult(product, half);

  std::vector<types::global_dof_index> indices;
  spaces.get_indices(spaces.cell(cell->id()), indices);
  indices.resize(product.m());
  spaces.constraints.distribute_local_to_global(product, indices, matrix);
}

template class CoarseVelocity<2>;
template class CoarseVelocity<3>;
} // namespace slipflow::internal
