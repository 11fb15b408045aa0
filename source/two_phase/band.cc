#include <slipflow/two_phase/band.h>
#include <slipflow/two_phase/phase_mesh.h>

namespace slipflow::internal
{
Band::Band(const std::vector<CellIndices> &cells, const FlowVector &layout,
           const std::array<LocalConstraints, 2> &constraints)
{
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    for (const LocalWeight &entry : constraints[block].masters())
      masters[block].emplace(entry.row, entry);
    FieldVector marks = zero_like(layout.block(block));
    for (const CellIndices &cell : cells)
      for (const unsigned int local : cell[block])
        for_each_master(block, local,
                        [&](const unsigned int master, double /*weight*/)
                        { marks.begin()[master] = 1; });
    marks.compress(VectorOperation::add);
    marks.update_ghost_values();
    slots[block].assign(n_local_entries(marks), absent);
    for (unsigned int local = 0; local < slots[block].size(); ++local)
      if (marks.begin()[local] > 0)
      {
        slots[block][local] = static_cast<int>(unknowns.size());
        unknowns.push_back({block, local, local < marks.locally_owned_size()});
      }
  }
}

bool Band::touches(const CellIndices &cell) const
{
  bool found = false;
  for_each_unknown(cell, [&](const auto &.../*ignored*/) { found = true; });
  return found;
}
} // namespace slipflow::internal
