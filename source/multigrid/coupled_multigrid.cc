#include <slipflow/multigrid/coarsest_solver.h>
#include <slipflow/multigrid/coupled_multigrid.h>
#include <slipflow/multigrid/incomplete_lu.h>
#include <slipflow/solvers/gmres.h>

#include <optional>

namespace slipflow::internal
{
namespace
{
/// The matrices and vectors of a level.
struct LevelWork
{
  LevelWork(const Level &level, const bool is_finest, const bool is_coarsest)
  {
    if (!is_finest)
    {
      matrix.emplace(level.pattern);
      solution.reinit(level.layout);
      residual.reinit(level.layout);
    }
    if (is_coarsest)
      return;
    factors.emplace(level.pattern);
    defect.reinit(level.layout);
    correction.reinit(level.layout);
    product.reinit(level.layout);
  }

  /// The finest level has the system's products instead.
  std::optional<NodeMatrix<double>> matrix;
  /// Not on the coarsest level.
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

class CoupledMultigrid : public Preconditioner
{
public:
  CoupledMultigrid(const SaddlePointSystem &system, MeshNodes mesh,
                   std::function<void(const PatchVisitor &)> for_each_patch)
      : system(system), for_each_patch(std::move(for_each_patch)),
        hierarchy(std::move(mesh), system.scales), levels(hierarchy.levels)
  {
    for (const Level &level : levels)
      work.emplace_back(level, &level == &levels.front(), &level == &levels.back());
    coarsest.emplace(*work.back().matrix);
  }

  bool update() override
  {
    work[0].factors->begin(system.scales);
    assemble();
    work[0].factors->factorize();
    FlowVector scales = system.scales;
    for (unsigned int l = 1; l < levels.size(); ++l)
    {
      scales = coarse_scales(l, scales);
      if (l + 1 == levels.size())
        break;
      form_galerkin_product(*work[l].matrix, levels[l].interpolation, *work[l + 1].matrix);
      work[l].factors->begin(scales);
      work[l].factors->add(*work[l].matrix);
      work[l].factors->factorize();
    }
    return coarsest->factorize(scales);
  }

  /// The finest level's products follow the system, and all else may lag.
  bool update_lightly() override { return true; }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    cycle(0, result, residual);
  }

private:
  /// Sum the patches on the first two levels. A Galerkin product of the finest matrix would have
  /// its single precision, in which the rigid motions of a plug are lost.
  void assemble()
  {
    const NodeOrder &order = levels[0].pattern.order;
    PatchProjection constrained(hierarchy.constraints, order, false);
    PatchProjection coarse(levels[0].interpolation, levels[1].pattern.order,
                           !hierarchy.second_is_quadratic);
    const auto is_free = [&](const unsigned int node)
    { return hierarchy.constraints[node][0].node == node; };
    work[1].matrix->set_zero();
    PatchMatrix patch;
    for_each_patch(
        [&](const CellIndices &nodes, const FullMatrix<double> &transposed)
        {
          patch.nodes.clear();
          patch.starts.assign(1, 0);
          for (const unsigned int block : {velocity_block, pressure_block})
            for (const unsigned int index : nodes[block])
            {
              patch.nodes.push_back(hierarchy.mesh_numbers[block][index]);
              patch.starts.push_back(patch.starts.back() + order.widths[block]);
            }
          AssertDimension(patch.starts.back(), transposed.m());
          patch.values = &transposed(0, 0);
          work[0].factors->add(std::all_of(patch.nodes.begin(), patch.nodes.end(), is_free)
                                   ? patch
                                   : constrained.project(patch));
          work[1].matrix->add(coarse.project(patch));
        });
  }

  /// The scales of level l, from those of the one before.
  FlowVector coarse_scales(const unsigned int l, FlowVector scales) const
  {
    FlowVector result = levels[l].layout;
    scales.scale(FlowVector(scales));
    levels[l - 1].restrict_to(result, scales);
    for (const unsigned int block : {velocity_block, pressure_block})
      for (double &entry : result.block(block))
        entry = std::sqrt(std::abs(entry));
    return result;
  }

  Gmres::Operator product_on(const unsigned int l) const
  {
    return [this, l](FlowVector &result, const FlowVector &vector)
    {
      if (l == 0)
        system.apply_jacobian(result, vector);
      else
        multiply(result, *work[l].matrix, vector);
    };
  }

  void smooth(const unsigned int l, FlowVector &solution) const
  {
    constexpr unsigned int n_steps = 3;
    const IncompleteLu &factors = *work[l].factors;
    work[l].smoother.improve(
        {product_on(l),
         [&](FlowVector &result, const FlowVector &residual) { factors.solve(result, residual); },
         factors.diagonal_roots()},
        solution, work[l].defect,
        [&](const unsigned int step, double /*norm*/) { return step == n_steps; });
  }

  /// A V-cycle from level l down.
  void cycle(const unsigned int l, FlowVector &solution, const FlowVector &residual) const
  {
    if (l + 1 == levels.size())
      return coarsest->solve(solution, residual);
    LevelWork &own = work[l];
    solution = 0;
    own.defect = residual;
    smooth(l, solution);
    levels[l].restrict_to(work[l + 1].residual, own.defect);
    cycle(l + 1, work[l + 1].solution, work[l + 1].residual);
    levels[l].prolong(own.correction, work[l + 1].solution);

    solution += own.correction;
    product_on(l)(own.product, own.correction);
    own.defect -= own.product;
    smooth(l, solution);
  }

  const SaddlePointSystem &system;
  std::function<void(const PatchVisitor &)> for_each_patch;
  const Levels hierarchy;
  const std::deque<Level> &levels;
  /// By level.
  mutable std::deque<LevelWork> work;
  std::optional<CoarsestSolver> coarsest;
};
} // namespace

std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &system, MeshNodes mesh,
                       std::function<void(const PatchVisitor &)> for_each_patch)
{
  return std::make_unique<CoupledMultigrid>(system, std::move(mesh), std::move(for_each_patch));
}
} // namespace slipflow::internal
