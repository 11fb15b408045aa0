#include <slipflow/two_phase/band.h>
#include <slipflow/two_phase/phase_mesh.h>

namespace slipflow::internal
{
Band::Band(const std::vector<CellIndices> &cells, const FlowVector &layout,
           const std::array<LocalConstraints, 2> &constraints)
{
  std::vector<Unknown> others;
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    for (const LocalWeight &entry : constraints[block].masters())
      masters[block].emplace(entry.row, entry);
    FieldVector counts = zero_like(layout.block(block));
    FieldVector knowers = counts;
    FieldVector numbers = counts;
    for (const CellIndices &cell : cells)
      for (const unsigned int local : cell[block])
        for_each_master(block, local,
                        [&](const unsigned int master, double /*weight*/)
                        { counts.begin()[master] = 1; });
    const std::vector<double> is_own(counts.begin(), counts.begin() + n_local_entries(counts));
    std::fill_n(knowers.begin(), is_own.size(), 1);
    counts.compress(VectorOperation::add);
    knowers.compress(VectorOperation::add);

    const unsigned int n_owned = counts.locally_owned_size();
    const IndexSet range = own_range(n_owned - std::count(counts.begin(), counts.end(), 0.),
                                     counts.get_mpi_communicator());
    for (unsigned int local = 0, next = 0; local < n_owned; ++local)
      if (counts.local_element(local) > 0)
        numbers.local_element(local) = static_cast<double>(size + range.nth_index_in_set(next++));
    size += range.size();
    for (const FieldVector *vector : {&counts, &knowers, &numbers})
      vector->update_ghost_values();

    for (unsigned int local = 0; local < is_own.size(); ++local)
      if (counts.begin()[local] > 0)
        (is_own[local] > 0 ? unknowns : others)
            .push_back({block, local, static_cast<Index>(numbers.begin()[local]),
                        counts.begin()[local], local<n_owned, knowers.begin()[local]> 1});
    slots[block].assign(is_own.size(), absent);
  }
  n_own = unknowns.size();
  unknowns.insert(unknowns.end(), others.begin(), others.end());
  for (unsigned int slot = 0; slot < unknowns.size(); ++slot)
    slots[unknowns[slot].block][unknowns[slot].local] = static_cast<int>(slot);
}

bool Band::touches(const CellIndices &cell) const
{
  bool found = false;
  for_each_unknown(cell, [&](const auto &.../*ignored*/) { found = true; });
  return found;
}
} // namespace slipflow::internal
