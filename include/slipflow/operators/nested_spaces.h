#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/multigrid/levels.h>

// The scalar spaces on one mesh from which multigrid makes its levels.
namespace slipflow::internal
{
/// Call visit(master, share) for a node's masters, or for the node itself.
template <typename Visitor>
void for_each_master(const FieldUnknowns &space, const types::global_dof_index node,
                     const Visitor &visit)
{
  if (const auto *masters = space.constraints.get_constraint_entries(node))
    for (const auto &[master, share] : *masters)
      visit(master, share);
  else
    visit(node, 1.);
}

/// The nodes, with each constrained one replaced by its masters.
Indices masters_of(const FieldUnknowns &space, const Indices &nodes);
/// The constraints between the local indices of a layout, as LocalConstraints::masters().
std::vector<LocalWeight> local_masters(const FieldUnknowns &space, const Partitioner &layout);

/// Add this rank's cells as patches of the velocity.
void add_cell_patches(const FieldUnknowns &space, MeshNodes &mesh);

/// The interpolation from a scalar space of one degree to a richer one on the same mesh.
template <int dim>
Coarsening lower_degree(const FieldUnknowns &fine, const FieldUnknowns &coarse);

/// The nodes of a scalar space, as the vertices of a lattice in each cell. Collective.
template <int dim>
NodeGraph node_graph(const Spaces<dim> &spaces, const FieldUnknowns &space, bool semicoarsens);

/// The spaces below a scalar one: those of the degrees from `next_degree` down to 1, and then those
/// of the vertices. Collective.
template <int dim>
NestedSpaces nested_spaces(const Spaces<dim> &spaces, const FieldUnknowns &space,
                           unsigned int next_degree);

/// Whether enough cells are much longer than thick for semicoarsening to pay. Collective.
template <int dim>
bool has_flat_cells(const Spaces<dim> &spaces);
} // namespace slipflow::internal
