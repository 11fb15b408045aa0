#pragma once

#include <slipflow/multigrid/coarsest_solver.h>
#include <slipflow/multigrid/incomplete_lu.h>
#include <slipflow/multigrid/levels.h>
#include <slipflow/solvers/gmres.h>

#include <deal.II/lac/full_matrix.h>

#include <functional>
#include <optional>

namespace slipflow::internal
{
/// Takes some nodes, and the transpose of a matrix on them with the velocity node by node.
using PatchVisitor = std::function<void(const CellIndices &, const FullMatrix<double> &)>;

/// A V-cycle on Galerkin levels, which are smoothed by incomplete factorizations. It is for
/// velocity and pressure together, or for the velocity alone. All functions are collective.
class Multigrid
{
public:
  /// Shows this rank's share of the present matrix, before constraints.
  using Patches = std::function<void(const PatchVisitor &)>;

  /// The smoother is `n_steps` of GMRES before the coarse correction and after it, or if that is 0
  /// one plain step after it.
  ///
  /// With a `layout`, vectors have that, and the finest matrix is not stored. That level is then
  /// smoothed only if there is a `finest_product`.
  Multigrid(MeshNodes mesh, Patches patches, unsigned int n_steps,
            const FlowVector *layout = nullptr, Gmres::Operator finest_product = nullptr);

  FlowVector make_vector() const { return levels[0].layout; }

  /// Follow a change of the patches. `scales` are as those of a SaddlePointSystem. False if the
  /// coarsest factorization fails.
  bool update(FlowVector scales);

  void apply(FlowVector &result, const FlowVector &residual) const { cycle(0, result, residual); }

private:
  /// The matrices and vectors of a level.
  struct LevelWork
  {
    LevelWork(const Level &level, bool is_finest, bool is_stored, bool is_smoothed);

    std::optional<NodeMatrix<double>> matrix;
    /// Only if the level is smoothed.
    std::optional<IncompleteLu> factors;
    Gmres smoother;

    /// For the level above.
    FlowVector solution;
    FlowVector residual;
    /// For a cycle.
    FlowVector defect;
    FlowVector correction;
    FlowVector product;
  };

  void assemble();
  Gmres::Operator product_on(unsigned int l) const;
  void smooth(unsigned int l, FlowVector &solution) const;
  /// A V-cycle from level l down.
  void cycle(unsigned int l, FlowVector &solution, const FlowVector &residual) const;

  Patches for_each_patch;
  unsigned int n_steps;
  Gmres::Operator finest_product;
  const Levels hierarchy;
  const std::deque<Level> &levels;
  /// By level.
  mutable std::deque<LevelWork> work;
  std::optional<CoarsestSolver> coarsest;
};

/// The scales of a coarse level: the roots of the restricted squares of the fine ones.
template <typename FineVector, typename Restriction>
FlowVector coarse_scales(FineVector fine, FlowVector coarse, const Restriction &restrict_to)
{
  fine.scale(FineVector(fine));
  restrict_to(coarse, fine);
  for (const unsigned int block : {velocity_block, pressure_block})
    for (double &entry : coarse.block(block))
      entry = std::sqrt(std::abs(entry));
  return coarse;
}
} // namespace slipflow::internal
