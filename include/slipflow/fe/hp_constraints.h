#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace slipflow::internal
{
/// The closed constraints that make the fields continuous where sizes or degrees differ, and
/// periodic. The trace on each edge and face has the least degree of the cells around. The fields
/// are the velocity, and the pressure if there is one. Unless it `turns_velocity`, each component
/// repeats as a scalar does, also at a turned partner. Collective.
template <int dim>
void make_continuity_constraints(const DoFHandler<dim> &dof_handler, bool has_one_degree,
                                 AffineConstraints<double> &constraints,
                                 bool turns_velocity = false);
} // namespace slipflow::internal
