#include <slipflow/flow/embedding.h>
#include <slipflow/flow/linear_velocity.h>
#include <slipflow/flow/rigid_motions.h>

#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace slipflow::internal
{
template <int dim>
LinearVelocity<dim>::LinearVelocity(const Spaces<dim> &spaces)
    : spaces(spaces), embedding(embedding_matrix(spaces.elements[0].base_element(1),
                                                 spaces.elements[0].base_element(0)))
{
}

template <int dim>
typename LinearVelocity<dim>::Indices LinearVelocity<dim>::coarse_indices(const Indices &fine) const
{
  Indices indices(embedding.n());
  for (unsigned int i = 0; i < indices.size(); ++i)
    indices[i] =
        dim * (fine[embedding.m() + i / dim] - spaces.n_unknowns(velocity_block)) + i % dim;
  return indices;
}

template <int dim>
void LinearVelocity<dim>::prepare(BlockTerms &terms) const
{
  MPI_Comm communicator = spaces.communicator();
  const FieldVector pressure = spaces.make_vector().block(pressure_block);
  const IndexSet components = complete_index_set(dim);
  const IndexSet owned = pressure.locally_owned_elements().tensor_product(components);
  IndexSet relevant = pressure.get_partitioner()->ghost_indices().tensor_product(components);
  relevant.add_indices(owned);
  const IndexSet &fine_owned = spaces.owned_unknowns(velocity_block);

  const std::vector<FieldVector> fine_motions = rigid_motions(spaces);
  terms.rigid_motions.assign(fine_motions.size(), FieldVector(owned, communicator));
  TrilinosWrappers::SparsityPattern pattern(owned, owned, relevant, communicator);
  // For each fine unknown: its place in one cell, and that cell's coarse unknowns.
  std::vector<std::pair<unsigned int, unsigned int>> sources(fine_owned.n_elements());
  std::vector<Indices> cells;
  Indices fine;
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      spaces.get_indices(cell, fine);
      const Indices &indices = cells.emplace_back(coarse_indices(fine));
      for (unsigned int i = 0; i < embedding.m(); ++i)
        if (fine_owned.is_element(fine[i]))
          sources[fine_owned.index_within_set(fine[i])] = {i, cells.size() - 1};
      // Both elements begin with the corners.
      for (unsigned int i = 0; i < indices.size(); ++i)
      {
        pattern.add_entries(indices[i], indices.begin(), indices.end());
        for (unsigned int m = 0; m < fine_motions.size() && owned.is_element(indices[i]); ++m)
          terms.rigid_motions[m](indices[i]) = fine_motions[m](fine[i]);
      }
    }
  pattern.compress();
  terms.has_coarse_level = true;
  terms.coarse_velocity.reinit(1, 1);
  terms.coarse_velocity.block(0, 0).reinit(pattern);
  terms.coarse_velocity.collect_sizes();

  SparseRows rows(sources.size());
  for (unsigned int row = 0; row < rows.size(); ++row)
    for (unsigned int j = 0; j < embedding.n(); ++j)
      if (const double value = embedding(sources[row].first, j); value != 0)
        rows[row][cells[sources[row].second][j]] = value;
  fill_matrix(terms.prolongation, rows, fine_owned, owned, communicator);
}

template <int dim>
void LinearVelocity<dim>::add_cell(const CellFlow<dim> &flow, const FullMatrix<double> &local,
                                   FieldMatrix &matrix) const
{
  matrix.add(coarse_indices(flow.indices), restricted(local, embedding));
}

template class LinearVelocity<2>;
template class LinearVelocity<3>;
} // namespace slipflow::internal
