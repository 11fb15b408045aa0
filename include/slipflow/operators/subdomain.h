#pragma once

#include <slipflow/fe/spaces.h>
#include <slipflow/multigrid/levels.h>

namespace slipflow::internal
{

/// The cells on which this rank's smoother works, each as its nodes with constrained ones replaced
/// by their masters. They are in the order of the coarse mesh, and within its cells in Morton's.
///
/// A smoother must see a whole stack of flat cells to damp an error that is smooth across it. So
/// the subdomain has this rank's cells, its ghost cells, and the cells that are stacked on its own.
/// `fields` are the scalar spaces of the two blocks. Collective.
template <int dim>
std::vector<GlobalNodes> subdomain_cells(const Spaces<dim> &spaces,
                                         const std::array<FieldUnknowns, 2> &fields);
} // namespace slipflow::internal
