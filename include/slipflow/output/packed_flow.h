#pragma once

#include <slipflow/flow/meshed_flow.h>
#include <slipflow/output/summary.h>

// A flow as bytes that depend neither on the ranks nor on deal.II's numbering. Both functions are
// collective.
namespace slipflow::internal
{
/// This rank's cells, in the order of the space-filling curve.
// NOLINTNEXTLINE(bugprone-exception-escape): moving a Json throws nothing.
struct PackedFlow
{
  /// The same on all ranks.
  Json description;
  /// One entry of fixed size for each cell.
  std::string index;
  std::string values;
};

template <int dim>
PackedFlow pack_flow(const MeshedFlow<dim> &flow);

/// Refine `mesh`, which must be coarse, and put the flow on it. `index` and `values` are those of
/// all ranks. `elements` are extended as needed. Throws an InputError if it is another coarse mesh.
template <int dim>
std::unique_ptr<MeshedFlow<dim>>
unpack_flow(const Json &description, std::string_view index, std::string_view values,
            std::unique_ptr<parallel::distributed::Triangulation<dim>> mesh,
            Elements<dim> &elements);
} // namespace slipflow::internal
