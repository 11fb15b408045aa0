#include <slipflow/adaptivity/interpolation.h>
#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/geometry/periodicity.h>

#include <deal.II/distributed/cell_weights.h>
#include <deal.II/distributed/solution_transfer.h>
#include <deal.II/hp/refinement.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/vector.hpp>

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

/// Sends the wall states of each cell to whoever owns it, its children or its parent after a
/// change.
template <int dim>
class WallStateTransfer
{
public:
  WallStateTransfer(parallel::distributed::Triangulation<dim> &mesh,
                    const std::vector<WallStates> &levels)
      : mesh(mesh), levels(levels),
        handle(mesh.register_data_attach(
            [this](const auto &cell, auto /*status*/) { return pack(cell); }, true))
  {
  }

  std::vector<WallStates> receive(const Spaces<dim> &spaces)
  {
    std::vector<WallStates> received(levels.size());
    mesh.notify_ready_to_unpack(handle,
                                [&](const auto & /*cell*/, auto /*status*/, const auto &bytes)
                                {
                                  if (bytes.empty())
                                    return;
                                  auto own = Utilities::unpack<std::vector<WallStates>>(
                                      bytes.begin(), bytes.end(), false);
                                  for (std::size_t level = 0; level < own.size(); ++level)
                                    received[level].merge(own[level]);
                                });
    for (WallStates &states : received)
      states = resampled(states, spaces);
    return received;
  }

private:
  /// A cell with children is about to lose them.
  std::vector<char> pack(const typename Triangulation<dim>::cell_iterator &cell) const
  {
    std::vector<WallStates> own(levels.size());
    for (unsigned int child = 0; child < std::max(cell->n_children(), 1U); ++child)
    {
      const CellId id = cell->has_children() ? cell->child(child)->id() : cell->id();
      for (std::size_t level = 0; level < own.size(); ++level)
        own[level].insert(levels[level].lower_bound({id, 0}),
                          levels[level].lower_bound({id, 2 * dim}));
    }
    return own[0].empty() ? std::vector<char>() : Utilities::pack(own, false);
  }

  parallel::distributed::Triangulation<dim> &mesh;
  const std::vector<WallStates> &levels;
  unsigned int handle;
};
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
  copy_periodicity<dim>(old.triangulation, mesh);
  // The degrees change at once, since limit_p_level_difference cannot take back a future lowering.
  result->spaces = std::make_unique<Spaces<dim>>(
      mesh, elements,
      [&](const CellId &id) { return old.cell(id)->get_fe().degree + degree_change(changes, id); });
  Spaces<dim> &spaces = *result->spaces;
  std::vector<FlowVector> levels;
  for (const FlowVector *level : flow.levels())
    levels.push_back(interpolate(old, *level, spaces));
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
            if (spaces.elements.size() > 1)
              hp::Refinement::limit_p_level_difference(spaces.dof_handler, 1);
          },
          boost::signals2::at_front);
  // Assembly and matrix-vector products cost about as much as a cell's matrix has entries.
  // deal.II weighs merging cells only if there are several elements.
  std::optional<parallel::CellWeights<dim>> weights;
  if (spaces.elements.size() > 1)
    weights.emplace(spaces.dof_handler, parallel::CellWeights<dim>::ndofs_weighting({0.1, 2}));
  parallel::distributed::SolutionTransfer<dim, FlowVector> transfer(spaces.dof_handler);
  std::vector<FlowVector *> pointers;
  for (FlowVector &level : levels)
  {
    level.update_ghost_values();
    pointers.push_back(&level);
  }
  transfer.prepare_for_coarsening_and_refinement(
      std::vector<const FlowVector *>(pointers.begin(), pointers.end()));
  std::optional<WallStateTransfer<dim>> wall_transfer;
  if (!flow.wall_states.empty())
    wall_transfer.emplace(mesh, flow.wall_states);
  mesh.execute_coarsening_and_refinement();

  spaces.distribute();
  for (FlowVector &level : levels)
    level.reinit(spaces.make_vector());
  transfer.interpolate(pointers);
  for (FlowVector &level : levels)
    spaces.constraints.distribute(level);
  result->set_levels(levels, flow.positions.size(), flow.phases.size());
  if (wall_transfer)
    result->wall_states = wall_transfer->receive(spaces);
  return result;
}

template std::unique_ptr<MeshedFlow<2>> changed_flow(const MeshedFlow<2> &, const CellChanges &,
                                                     const Elements<2> &);
template std::unique_ptr<MeshedFlow<3>> changed_flow(const MeshedFlow<3> &, const CellChanges &,
                                                     const Elements<3> &);
} // namespace slipflow::internal
