#include <slipflow/adaptivity/interpolation.h>
#include <slipflow/adaptivity/mesh_change.h>

#include <deal.II/distributed/cell_weights.h>
#include <deal.II/distributed/solution_transfer.h>
#include <deal.II/hp/refinement.h>

namespace slipflow::internal
{
namespace
{
int degree_change(const CellChanges &changes, const CellId &id)
{
  const auto entry = changes.find(id);
  if (entry == changes.end())
    return 0;
  if (entry->second == CellChange::raise)
    return 1;
  return entry->second == CellChange::lower ? -1 : 0;
}
} // namespace

template <int dim>
std::unique_ptr<MeshedFlow<dim>>
changed_flow(const MeshedFlow<dim> &flow, const CellChanges &changes, const Elements<dim> &elements)
{
  // The old flow stays whole, in case the new one is too large or is not found.
  const Spaces<dim> &old = *flow.spaces;
  auto result = std::make_unique<MeshedFlow<dim>>();
  result->own_mesh =
      std::make_unique<parallel::distributed::Triangulation<dim>>(old.communicator());
  auto &mesh = *result->own_mesh;
  mesh.copy_triangulation(old.triangulation);
  // The degrees change at once, since limit_p_level_difference cannot take back a future lowering.
  result->spaces = std::make_unique<Spaces<dim>>(
      mesh, elements,
      [&](const CellId &id) { return old.cell(id)->get_fe().degree + degree_change(changes, id); });
  Spaces<dim> &spaces = *result->spaces;
  FlowVector carried = interpolate(old, flow.solution, spaces);
  carried.update_ghost_values();
  for (const auto &[id, change] : changes)
    if (change == CellChange::split)
      spaces.cell(id)->set_refine_flag();
    else if (change == CellChange::merge)
      spaces.cell(id)->set_coarsen_flag();

  // Only after p4est has balanced the levels is it known which cells will be neighbours.
  const boost::signals2::scoped_connection limit_degrees =
      mesh.signals.post_p4est_refinement.connect(
          [&]
          {
            const parallel::distributed::TemporarilyMatchRefineFlags<dim> as_p4est_has_them(mesh);
            hp::Refinement::limit_p_level_difference(spaces.dof_handler, 1);
          },
          boost::signals2::at_front);
  // Assembly and matrix-vector products cost about as much as a cell's matrix has entries.
  const parallel::CellWeights<dim> weights(spaces.dof_handler,
                                           parallel::CellWeights<dim>::ndofs_weighting({0.1, 2}));
  parallel::distributed::SolutionTransfer<dim, FlowVector> transfer(spaces.dof_handler);
  transfer.prepare_for_coarsening_and_refinement(carried);
  mesh.execute_coarsening_and_refinement();

  spaces.distribute();
  result->solution = spaces.make_vector();
  transfer.interpolate(result->solution);
  spaces.constraints.distribute(result->solution);
  return result;
}

template std::unique_ptr<MeshedFlow<2>> changed_flow(const MeshedFlow<2> &, const CellChanges &,
                                                     const Elements<2> &);
template std::unique_ptr<MeshedFlow<3>> changed_flow(const MeshedFlow<3> &, const CellChanges &,
                                                     const Elements<3> &);
} // namespace slipflow::internal
