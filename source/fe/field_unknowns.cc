#include <slipflow/fe/field_unknowns.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

namespace slipflow::internal
{
IndexSet unknowns_in_use(const IndexSet &owned, const std::vector<Indices> &cells,
                         const AffineConstraints<double> &constraints)
{
  Indices others;
  const auto add = [&](const types::global_dof_index index)
  {
    if (!owned.is_element(index))
      others.push_back(index);
  };
  for (const Indices &indices : cells)
    for (const types::global_dof_index index : indices)
    {
      add(index);
      if (const auto *masters = constraints.get_constraint_entries(index))
        for (const auto &[master, weight] : *masters)
          add(master);
    }
  std::sort(others.begin(), others.end());
  IndexSet used = owned;
  used.add_indices(others.begin(), std::unique(others.begin(), others.end()));
  used.compress();
  return used;
}

IndexSet own_range(const types::global_dof_index count, MPI_Comm communicator)
{
  types::global_dof_index end = 0;
  MPI_Scan(&count, &end, 1, DEAL_II_DOF_INDEX_MPI_TYPE, MPI_SUM, communicator);
  IndexSet range(Utilities::MPI::sum(count, communicator));
  range.add_range(end - count, end);
  range.compress();
  return range;
}

std::shared_ptr<const Utilities::MPI::Partitioner>
with_components(const Utilities::MPI::Partitioner &layout, const unsigned int from,
                const unsigned int to)
{
  const auto rescaled = [&](const IndexSet &indices)
  {
    const auto scale = [&](const types::global_dof_index index) { return index / from * to; };
    IndexSet result(scale(indices.size()));
    for (auto range = indices.begin_intervals(); range != indices.end_intervals(); ++range)
      result.add_range(scale(*range->begin()), scale(range->last() + 1));
    result.compress();
    return result;
  };
  return std::make_shared<Utilities::MPI::Partitioner>(rescaled(layout.locally_owned_range()),
                                                       rescaled(layout.ghost_indices()),
                                                       layout.get_mpi_communicator());
}

void FieldUnknowns::reinit_matrix(FieldMatrix &matrix, MPI_Comm communicator) const
{
  const IndexSet rows = unknowns_in_use(owned, cells, constraints);
  DynamicSparsityPattern pattern(owned.size(), owned.size(), rows);
  for (const Indices &indices : cells)
    if (!indices.empty())
      constraints.add_entries_local_to_global(indices, pattern, false);
  SparsityTools::distribute_sparsity_pattern(pattern, owned, communicator, rows);
  matrix.reinit(owned, owned, pattern, communicator);
}
} // namespace slipflow::internal
