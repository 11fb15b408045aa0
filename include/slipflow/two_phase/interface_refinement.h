#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/two_phase/cut_mesh.h>

namespace slipflow::internal
{
/// The levels of cells.
struct InterfaceLevels
{
  int coarsest;
  int interface;
  int line;
};

/// Keep the cells at their levels around the interface and the contact line, with a margin, and
/// coarsen the rest. Nothing changes as long as a part of that margin is left. Collective.
template <int dim>
CellChanges follow_interface(const CutMesh<dim> &cut, const InterfaceLevels &levels);

/// Split the cells below `level` in which the level set may have a zero that their nodes miss. It
/// has its ghost entries.
template <int dim>
CellChanges split_near_zero(const PhaseMesh<dim> &mesh, const FieldVector &level_set, int level);

/// For sharing a mesh out.
template <int dim>
CellCosts cut_cell_costs(const CutMesh<dim> &cut);

/// The largest of those costs that a rank bears, over their mean. Collective.
template <int dim>
double load_imbalance(const CutMesh<dim> &cut);
} // namespace slipflow::internal
