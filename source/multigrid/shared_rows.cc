#include <slipflow/multigrid/shared_rows.h>

#include <algorithm>

namespace slipflow::internal
{
using namespace dealii;

std::shared_ptr<const Partitioner> layout_with(const IndexSet &owned,
                                               std::vector<types::global_dof_index> ghosts,
                                               MPI_Comm communicator)
{
  // deal.II's search for the ghosts' owners divides by the size.
  if (owned.size() == 0)
    return std::make_shared<Partitioner>(owned, communicator);
  std::sort(ghosts.begin(), ghosts.end());
  IndexSet ghost_set(owned.size());
  ghost_set.add_indices(ghosts.begin(), std::unique(ghosts.begin(), ghosts.end()));
  return std::make_shared<Partitioner>(owned, ghost_set, communicator);
}

SharedRows::SharedRows(const Partitioner &rows) : rows(rows)
{
  const auto for_each_target = [&](const auto &visit)
  {
    // The ranges of each import target follow those of the one before.
    auto range = rows.import_indices().begin();
    for (unsigned int target = 0; target < rows.import_targets().size(); ++target)
      for (unsigned int left = rows.import_targets()[target].second; left > 0; ++range)
        for (unsigned int row = range->first; row < range->second; ++row, --left)
          visit(row, target);
    unsigned int ghost = rows.locally_owned_size();
    for (unsigned int target = 0; target < rows.ghost_targets().size(); ++target)
      for (unsigned int i = 0; i < rows.ghost_targets()[target].second; ++i)
        visit(ghost++, target);
  };
  targets = NodeLists::collect(n_local(rows), for_each_target);
}

SharedRows::Bytes SharedRows::exchange(const std::vector<Bytes> &messages, const bool upwards) const
{
  // Above the tags that deal.II uses.
  constexpr int tag = 5000;
  MPI_Comm communicator = rows.get_mpi_communicator();
  const auto &receivers = upwards ? rows.ghost_targets() : rows.import_targets();
  std::vector<MPI_Request> requests(messages.size());
  for (unsigned int i = 0; i < messages.size(); ++i)
    MPI_Isend(messages[i].data(), static_cast<int>(messages[i].size()), MPI_BYTE,
              static_cast<int>(receivers[i].first), tag, communicator, &requests[i]);

  Bytes received;
  for (const auto &sender : upwards ? rows.import_targets() : rows.ghost_targets())
  {
    MPI_Status status;
    int size = 0;
    MPI_Probe(static_cast<int>(sender.first), tag, communicator, &status);
    MPI_Get_count(&status, MPI_BYTE, &size);
    received.resize(received.size() + size);
    MPI_Recv(received.data() + received.size() - size, size, MPI_BYTE, status.MPI_SOURCE, tag,
             communicator, MPI_STATUS_IGNORE);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return received;
}

GlobalWeights at_owners(const WeightRows &share, const Partitioner &layout)
{
  std::vector<types::global_dof_index> indices(n_local(layout));
  for (unsigned int index = 0; index < indices.size(); ++index)
    indices[index] = layout.local_to_global(index);
  GlobalWeights own;
  GlobalWeights foreign;
  for (unsigned int row = 0; row < share.size(); ++row)
    for (const auto &[column, value] : share[row])
      (row < layout.locally_owned_size() ? own : foreign)
          .push_back({indices[row], indices[column], value});
  const GlobalWeights received = SharedRows(layout).to_owners(foreign);
  own.insert(own.end(), received.begin(), received.end());
  return own;
}

LocalRows::LocalRows(const Partitioner &rows, GlobalWeights entries, const IndexSet &owned_columns)
{
  std::vector<types::global_dof_index> others;
  for (const GlobalEntry<double> &entry : entries)
    if (!owned_columns.is_element(entry.column))
      others.push_back(entry.column);
  columns = layout_with(owned_columns, std::move(others), rows.get_mpi_communicator());

  const WeightRows unsummed = WeightRows::collect(
      n_local(rows),
      [&](const auto &visit)
      {
        for (const auto &[row, column, value] : entries)
          visit(rows.global_to_local(row), NodeWeight{columns->global_to_local(column), value});
      });
  entries = {};
  RowSum sum(n_local(*columns));
  for (unsigned int row = 0; row < unsummed.size(); ++row)
  {
    sum.clear();
    sum.add(1, unsummed[row]);
    weights.add_row(sum.entries());
  }
}
} // namespace slipflow::internal
