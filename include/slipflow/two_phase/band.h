#pragma once

#include <slipflow/fe/local_constraints.h>

namespace slipflow::internal
{
/// The unknowns of some cells on all ranks.
class Band
{
public:
  static constexpr int absent = -1;

  /// `cells` are this rank's. Collective.
  Band(const std::vector<CellIndices> &cells, const FlowVector &layout,
       const std::array<LocalConstraints, 2> &constraints);

  /// Call `visit(position in the cell, slot, weight)` for each unknown of the band on which a cell
  /// depends.
  template <typename Visitor>
  void for_each_unknown(const CellIndices &cell, const Visitor &visit) const
  {
    unsigned int position = 0;
    for (const unsigned int block : {velocity_block, pressure_block})
      for (const unsigned int local : cell[block])
      {
        for_each_master(block, local,
                        [&](const unsigned int master, const double weight)
                        {
                          if (slots[block][master] != absent)
                            visit(position, slots[block][master], weight);
                        });
        ++position;
      }
  }

  bool touches(const CellIndices &cell) const;

  struct Unknown
  {
    unsigned int block;
    unsigned int local;
    bool is_owned;
  };

  /// By slot: those that this rank knows.
  std::vector<Unknown> unknowns;

private:
  /// A free unknown is its own master.
  template <typename Visitor>
  void for_each_master(const unsigned int block, const unsigned int local,
                       const Visitor &visit) const
  {
    auto [entry, end] = masters[block].equal_range(local);
    if (entry == end)
      visit(local, 1);
    for (; entry != end; ++entry)
      visit(entry->second.column, entry->second.value);
  }

  std::array<std::multimap<unsigned int, LocalWeight>, 2> masters;
  /// By block and local index.
  std::array<std::vector<int>, 2> slots;
};
} // namespace slipflow::internal
