#pragma once

#include <slipflow/flow/spaces.h>

#include <map>

namespace slipflow::internal
{
enum class CellChange
{
  split,
  /// With its siblings, if they all want that.
  merge,
  /// Its degree, by one.
  raise,
  lower
};

/// For some of this rank's cells.
using CellChanges = std::map<CellId, CellChange>;

/// A solution with all that it lives on.
template <int dim>
struct MeshedFlow
{
  /// Null if the spaces are on a user's triangulation.
  std::unique_ptr<parallel::distributed::Triangulation<dim>> own_mesh;
  std::unique_ptr<Spaces<dim>> spaces;
  FlowVector solution;
};

/// A changed copy of a flow's mesh, with the solution carried over. More cells change, as far as
/// needed to keep neighbours within one level and one degree. The ranks get equal shares of the
/// work. `elements` must have the raised degrees. Collective.
template <int dim>
std::unique_ptr<MeshedFlow<dim>> changed_flow(const MeshedFlow<dim> &flow,
                                              const CellChanges &changes,
                                              const Elements<dim> &elements);
} // namespace slipflow::internal
