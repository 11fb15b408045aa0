#include <slipflow/adaptivity/refined_solution.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/coarse_to_fine.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/physics/data_checks.h>

namespace slipflow::internal
{
namespace
{
/// Whether there is inertia, a rheology, a polymer or a threshold.
template <int dim>
bool needs_continuation(const FlowModel &model, const Spaces<dim> &spaces)
{
  bool has_kink = false;
  for_each_surface_point(spaces, spaces.mappings,
                         [&](const SurfacePoint &point)
                         {
                           const WallLaw *law = model.boundaries[point.boundary].condition->law();
                           const double threshold =
                               law != nullptr ? law->threshold(point.wall_point()) : 0;
                           has_kink |= threshold > 0 && std::isfinite(threshold);
                         });
  return model.density > 0 || !model.is_newtonian() || model.polymer.is_present() ||
         on_any_rank(has_kink, spaces.communicator());
}

template <int dim>
unsigned int n_coarser_meshes(const FlowCase<dim> &flow_case, const Spaces<dim> &spaces)
{
  if (flow_case.given_mesh || !flow_case.solver.starts_coarse ||
      !needs_continuation(flow_case.model, spaces))
    return 0;
  // A coarser mesh may well have another flow, or none.
  const double fewest_unknowns = dim == 2 ? 5e3 : 2e4;
  double unknowns = 0;
  for (const unsigned int block : spaces.field_blocks())
    unknowns += static_cast<double>(spaces.n_unknowns(block));
  const double levels_to_fewest = std::log2(unknowns / fewest_unknowns) / dim;
  return static_cast<unsigned int>(
      std::clamp(levels_to_fewest, 0., spaces.triangulation.n_global_levels() - 1.));
}

/// Null if the mesh is too coarse for the shape or for the data.
template <int dim>
std::unique_ptr<MeshedFlow<dim>> coarser_flow(const FlowCase<dim> &flow_case,
                                              const Spaces<dim> &finest,
                                              const unsigned int levels_less)
{
  auto flow = std::make_unique<MeshedFlow<dim>>();
  flow->own_mesh =
      std::make_unique<parallel::distributed::Triangulation<dim>>(finest.communicator());
  flow_case.geometry.build(*flow->own_mesh, levels_less);
  flow->spaces = std::make_unique<Spaces<dim>>(
      *flow->own_mesh, finest, [&](const CellId &) { return flow_case.model.degree; });
  flow->solution = flow->spaces->make_vector();
  if (flow->spaces->has_folded_cells())
    return nullptr;
  try
  {
    check_data(flow_case.model, *flow->spaces);
  }
  catch (const InputError &)
  {
    return nullptr;
  }
  return flow;
}
} // namespace

template <int dim>
SolveResult solve_coarse_to_fine(const FlowCase<dim> &flow_case, const ResourcePlan &plan,
                                 MeshedFlow<dim> &flow, EarlierSolve<dim> earlier,
                                 const MeshListener<dim> &listener, Log &log)
{
  const auto n_levels = [](const MeshedFlow<dim> &of)
  { return of.spaces->triangulation.n_global_levels(); };
  unsigned int n_coarser = earlier.start ? 0 : n_coarser_meshes(flow_case, *flow.spaces);
  if (earlier.coarser)
    n_coarser = n_levels(flow) - n_levels(*earlier.coarser);

  SolveResult result;
  // The flow on the mesh before, if one was found.
  std::unique_ptr<MeshedFlow<dim>> last;
  const auto solve_next = [&](MeshedFlow<dim> &next, const ResourcePlan &next_plan)
  {
    const std::string label = formatted(
        "On %.0f cells:", static_cast<double>(next.spaces->triangulation.n_global_active_cells()));
    const bool is_refined = last != nullptr;
    if (is_refined)
    {
      next.solution = refined_solution(*last->spaces, last->solution, *next.spaces);
      earlier.start = {WarmStart::guess, result.operating_point};
      last.reset();
    }
    else if (n_coarser > 0)
      log.print("  " + label);
    result = solve_steady(
        flow_case, next_plan, *next.spaces, next.solution, log,
        std::exchange(earlier.start, std::nullopt),
        [&](const WarmStart &start, const SolverWork &work)
        { listener(next, start, earlier.total + work); },
        &next != &flow);
    result.total = earlier.total = earlier.total + result.total;
    if (is_refined)
      log.print(formatted("  %-26s%8u%8u", label.c_str(), result.last_mesh.newton_steps,
                          result.last_mesh.linear_iterations));
  };

  for (unsigned int levels_less = n_coarser; levels_less > 0; --levels_less)
  {
    std::unique_ptr<MeshedFlow<dim>> coarser = std::exchange(earlier.coarser, nullptr);
    if (!coarser)
      coarser = coarser_flow(flow_case, *flow.spaces, levels_less);
    const auto coarser_plan = coarser ? plan_resources(flow_case, *coarser->spaces) : std::nullopt;
    if (!coarser_plan)
    {
      last.reset();
      earlier.start.reset();
      continue;
    }
    solve_next(*coarser, *coarser_plan);
    if (result.failure.empty())
      last = std::move(coarser);
    else
      log.record("  On this mesh, " + result.failure);
  }
  solve_next(flow, plan);
  return result;
}

SLIPFLOW_INSTANTIATE(solve_coarse_to_fine);
} // namespace slipflow::internal
