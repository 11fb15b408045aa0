#pragma once

#include <slipflow/fe/local_weights.h>
#include <slipflow/multigrid/node_matrix.h>

// The Galerkin product Pᵀ A P, for an interpolation P between the numbered nodes of two levels.
//
// Coarse velocities lose some of the flux that a pressure gradient drives, and all of it where they
// have no node inside a gap. The product therefore gets the Schur complement of what is lost:
// −gₖᵀ gₖ / dₖ in the pressure block, for each velocity unknown k that the coarse level lacks. gₖ
// is the row of A P in the pressure columns, and dₖ is half the absolute sum of the row of A in the
// columns of the same component.
namespace slipflow::internal
{
/// Forms that product for dense patches.
class PatchProjection
{
public:
  /// It refers to its arguments. Without `keeps_lost_flux`, the product is the plain one.
  PatchProjection(const WeightRows &interpolation, const NodeOrder &coarse, bool keeps_lost_flux);

  /// The result holds until the next call.
  const PatchMatrix &project(const PatchMatrix &fine);

private:
  void add_lost_flux(const PatchMatrix &fine);

  const WeightRows &interpolation;
  const NodeOrder &coarse;
  bool keeps_lost_flux;
  NodeSet coarse_nodes;
  PatchMatrix result;
  /// From the fine to the coarse unknowns of the patch.
  std::vector<LocalWeight> weights;
  /// A P and Pᵀ A P, column by column.
  std::vector<double> half;
  std::vector<double> whole;
};

/// The nodes from which those of each list are interpolated.
NodeLists coarse_lists(const NodeLists &lists, const WeightRows &interpolation,
                       unsigned int n_coarse);

NodePattern galerkin_pattern(const NodePattern &fine, const WeightRows &interpolation,
                             NodeOrder coarse);
/// Set `coarse`, which has the pattern above, to the product.
void form_galerkin_product(const NodeMatrix<double> &fine, const WeightRows &interpolation,
                           NodeMatrix<double> &coarse);
} // namespace slipflow::internal
