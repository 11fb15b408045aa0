#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace slipflow::internal
{
/// The constraints that make velocity and pressure continuous on the edges and faces of this rank's
/// cells, where sizes or degrees differ. The trace on each has the least degree of the cells
/// around. Collective.
///
/// DoFTools::make_hanging_node_constraints goes face by face and keeps the first constraint that it
/// finds. In 3D, that leaves gaps at edges where several degrees meet.
template <int dim>
void make_hp_constraints(const DoFHandler<dim> &dof_handler,
                         AffineConstraints<double> &constraints);

/// Learn the constraints of the ghost cells from their owners. The local lines grow by the unknowns
/// farther away to which those refer. Collective.
template <int dim>
void share_constraints(const DoFHandler<dim> &dof_handler, AffineConstraints<double> &constraints);
} // namespace slipflow::internal
