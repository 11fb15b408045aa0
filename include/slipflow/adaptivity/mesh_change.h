#pragma once

#include <slipflow/fe/meshed_flow.h>

#include <map>

namespace slipflow::internal
{
enum class CellChange
{
  split,
  /// Merge the cell with its siblings, if they all want that.
  merge,
  /// Raise or lower the cell's degree by one.
  raise,
  lower
};

/// The changes for some of this rank's cells.
using CellChanges = std::map<CellId, CellChange>;

/// The work for some of this rank's cells, as a multiple of that for any other.
using CellCosts = std::map<CellId, unsigned int>;

/// A changed copy of a flow's mesh, with the fields and the walls' states carried over. More cells
/// change, as far as needed to keep neighbours within one level and one degree. The ranks get equal
/// shares of the work. `elements` must have the raised degrees. Collective.
template <int dim>
std::unique_ptr<MeshedFlow<dim>>
changed_flow(const MeshedFlow<dim> &flow, const CellChanges &changes, const Elements<dim> &elements,
             const CellCosts &costs = {});
} // namespace slipflow::internal
