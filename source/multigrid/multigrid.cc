#include <slipflow/multigrid/multigrid.h>

namespace slipflow::internal
{
Multigrid::LevelWork::LevelWork(const Level &level, const bool is_finest, const bool is_stored,
                                const bool is_smoothed)
{
  if (is_stored)
    matrix.emplace(level.pattern);
  if (!is_finest)
  {
    solution.reinit(level.layout);
    residual.reinit(level.layout);
  }
  if (!is_smoothed)
    return;
  factors.emplace(level.pattern);
  defect.reinit(level.layout);
  correction.reinit(level.layout);
  product.reinit(level.layout);
}

Multigrid::Multigrid(MeshNodes mesh, Patches patches, const unsigned int n_steps,
                     const FlowVector *const layout, Gmres::Operator product)
    : for_each_patch(std::move(patches)), n_steps(n_steps), finest_product(std::move(product)),
      hierarchy(std::move(mesh), layout, layout == nullptr || finest_product),
      levels(hierarchy.levels)
{
  for (unsigned int l = 0; l < levels.size(); ++l)
  {
    const bool is_stored = l > 0 || layout == nullptr;
    work.emplace_back(levels[l], l == 0, is_stored,
                      l + 1 < levels.size() && (is_stored || finest_product));
  }
  coarsest.emplace(*work.back().matrix);
}

bool Multigrid::update(FlowVector scales)
{
  if (finest_product)
    work[0].factors->begin(scales);
  assemble();
  for (unsigned int l = 0; l + 1 < levels.size(); ++l)
  {
    LevelWork &own = work[l];
    if (own.matrix)
    {
      form_galerkin_product(*own.matrix, levels[l].interpolation, *work[l + 1].matrix);
      own.factors->begin(scales);
      own.factors->add(*own.matrix);
    }
    if (own.factors)
      own.factors->factorize();
    scales = coarse_scales(scales, levels[l + 1].layout,
                           [&](FlowVector &coarse, const FlowVector &fine)
                           { levels[l].restrict_to(coarse, fine); });
  }
  return coarsest->factorize(scales);
}

/// If the finest matrix is not stored, the patches are summed on the first two levels. A Galerkin
/// product of its factors' copy would have single precision, in which a plug's rigid motions are
/// lost.
void Multigrid::assemble()
{
  const NodeOrder &order = levels[0].pattern.order;
  PatchProjection constrained(hierarchy.constraints, order, false);
  std::optional<PatchProjection> coarse;
  if (!work[0].matrix)
    coarse.emplace(levels[0].interpolation, levels[1].pattern.order,
                   !hierarchy.second_is_quadratic);
  const auto is_free = [&](const unsigned int node)
  { return hierarchy.constraints[node][0].node == node; };
  NodeMatrix<double> &stored = *work[coarse ? 1 : 0].matrix;
  stored.set_zero();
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
        const auto condensed = [&]() -> const PatchMatrix &
        {
          return std::all_of(patch.nodes.begin(), patch.nodes.end(), is_free)
                     ? patch
                     : constrained.project(patch);
        };
        if (finest_product)
          work[0].factors->add(condensed());
        stored.add(coarse ? coarse->project(patch) : condensed());
      });
}

Gmres::Operator Multigrid::product_on(const unsigned int l) const
{
  if (!work[l].matrix)
    return finest_product;
  return [this, l](FlowVector &result, const FlowVector &vector)
  { multiply(result, *work[l].matrix, vector); };
}

void Multigrid::smooth(const unsigned int l, FlowVector &solution) const
{
  LevelWork &own = work[l];
  const auto solve = [&](FlowVector &result, const FlowVector &residual)
  { own.factors->solve(result, residual); };
  if (n_steps > 0)
  {
    own.smoother.improve({product_on(l), solve, own.factors->diagonal_roots()}, solution,
                         own.defect,
                         [&](const unsigned int step, double /*norm*/) { return step == n_steps; });
    return;
  }
  solve(own.correction, own.defect);
  solution += own.correction;
}

void Multigrid::cycle(const unsigned int l, FlowVector &solution, const FlowVector &residual) const
{
  if (l + 1 == levels.size())
    return coarsest->solve(solution, residual);
  LevelWork &own = work[l];
  const auto correct = [&](FlowVector &correction, const FlowVector &defect)
  {
    levels[l].restrict_to(work[l + 1].residual, defect);
    cycle(l + 1, work[l + 1].solution, work[l + 1].residual);
    levels[l].prolong(correction, work[l + 1].solution);
  };
  if (!own.factors)
    return correct(solution, residual);

  solution = 0;
  own.defect = residual;
  if (n_steps > 0)
    smooth(l, solution);
  correct(own.correction, own.defect);
  solution += own.correction;
  product_on(l)(own.product, own.correction);
  own.defect -= own.product;
  smooth(l, solution);
}
} // namespace slipflow::internal
