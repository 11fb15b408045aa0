#pragma once

#include <slipflow/multigrid/rows.h>

#include <deal.II/base/partitioner.h>

#include <cstring>
#include <memory>

namespace slipflow::internal
{
using Partitioner = dealii::Utilities::MPI::Partitioner;

/// The number of owned and ghost indices.
inline unsigned int n_local(const Partitioner &layout)
{
  return layout.locally_owned_size() + layout.n_ghost_indices();
}

/// The layout with the ghosts of a list that may be unsorted and repeat them. It may have no
/// indices at all. Collective.
std::shared_ptr<const Partitioner> layout_with(const dealii::IndexSet &owned,
                                               std::vector<dealii::types::global_dof_index> ghosts,
                                               MPI_Comm communicator);

/// An entry of a distributed matrix, by its global indices.
template <typename Value>
struct GlobalEntry
{
  dealii::types::global_dof_index row;
  dealii::types::global_dof_index column;
  Value value;
};

using GlobalWeights = std::vector<GlobalEntry<double>>;

/// Sends entries of a matrix between the ranks that have their row as an owned or a ghost index.
class SharedRows
{
public:
  /// It refers to the partitioner.
  explicit SharedRows(const Partitioner &rows);

  /// Whether another rank has this local index too.
  bool is_shared(const unsigned int row) const { return !targets[row].empty(); }

  /// Send the entries of ghost rows to their owners, and return those received. Collective.
  template <typename Entry>
  std::vector<Entry> to_owners(const std::vector<Entry> &entries) const
  {
    return send(entries, true);
  }
  /// Send the entries of owned rows to all ranks that have them as ghosts, and return those
  /// received. Collective.
  template <typename Entry>
  std::vector<Entry> to_ghosts(const std::vector<Entry> &entries) const
  {
    return send(entries, false);
  }

private:
  using Bytes = std::vector<char>;

  template <typename Entry>
  std::vector<Entry> send(const std::vector<Entry> &entries, const bool upwards) const
  {
    static_assert(std::is_trivially_copyable_v<Entry>);
    std::vector<Bytes> messages((upwards ? rows.ghost_targets() : rows.import_targets()).size());
    for (const Entry &entry : entries)
    {
      if (rows.in_local_range(entry.row) == upwards)
        continue;
      const auto *const bytes = reinterpret_cast<const char *>(&entry);
      for (const unsigned int target : targets[rows.global_to_local(entry.row)])
        messages[target].insert(messages[target].end(), bytes, bytes + sizeof(Entry));
    }
    const Bytes received = exchange(messages, upwards);
    std::vector<Entry> result(received.size() / sizeof(Entry));
    std::copy(received.begin(), received.end(), reinterpret_cast<char *>(result.data()));
    return result;
  }

  Bytes exchange(const std::vector<Bytes> &messages, bool upwards) const;

  const Partitioner &rows;
  /// For an owned row, positions among the partitioner's import targets. For a ghost row, that of
  /// its owner among the ghost targets.
  NodeLists targets;
};

/// The summands in this rank's rows, of a square matrix that is the sum of the ranks' shares.
/// Collective.
GlobalWeights at_owners(const WeightRows &share, const Partitioner &layout);

/// Some rows of a distributed matrix, with local indices.
struct LocalRows
{
  /// The entries must lie in local rows. Those with the same indices are summed. Collective.
  LocalRows(const Partitioner &rows, GlobalWeights entries, const dealii::IndexSet &owned_columns);

  /// Its ghosts are the columns of other ranks in which there are entries.
  std::shared_ptr<const Partitioner> columns;
  WeightRows weights;
};
} // namespace slipflow::internal
