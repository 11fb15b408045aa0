#pragma once

#include <slipflow/multigrid/shared_rows.h>

#include <deal.II/base/tensor.h>

namespace slipflow::internal
{
/// A graph without the edges that are much longer than the spacing at both their ends.
/// `own_positions` are by owned vertex. Collective.
WeightRows short_edges(const LocalRows &graph,
                       const std::vector<dealii::Tensor<1, 3>> &own_positions);
} // namespace slipflow::internal
