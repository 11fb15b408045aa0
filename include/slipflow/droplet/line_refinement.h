#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/droplet/droplet_mesh.h>
#include <slipflow/laws/capillarity.h>

namespace slipflow::internal
{
/// The least along the contact line, under a stress like the capillary one. It is 0 for no slip.
/// Collective.
template <int dim>
double slip_length(const DropletMesh<dim> &mesh, double surface_tension, double viscosity,
                   double time);

/// The size for the cells at the contact line.
template <int dim>
double line_cell_size(const Cap<dim> &cap, double slip_length);

/// Ask for those near the contact line to be split if they are larger than `size`, and keep them
/// from merging.
template <int dim>
void refine_at_line(const DropletMesh<dim> &mesh, double size, CellChanges &changes);

/// The same for the cells in which the surface bends more than it does in any at first, as at the
/// rim of a puddle. Collective.
template <int dim>
void refine_at_bends(const DropletMesh<dim> &mesh, CellChanges &changes);
} // namespace slipflow::internal
