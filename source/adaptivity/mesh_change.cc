#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/base/collective.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/geometry/periodicity.h>

#include <deal.II/distributed/cell_weights.h>
#include <deal.II/hp/refinement.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/vector.hpp>

#include <cstring>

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

/// Sends the fields of each cell to whoever owns it, its children or its parent after a change of
/// `mesh`, which is a copy of the flow's.
template <int dim>
class FieldTransfer
{
public:
  FieldTransfer(parallel::distributed::Triangulation<dim> &mesh, const MeshedFlow<dim> &flow)
      : mesh(mesh), old(*flow.spaces), levels(flow.field_levels()), ghosted(flow.ghosted_levels()),
        handle(mesh.register_data_attach(
            [this](const auto &cell, auto /*status*/) { return pack(cell); }, true))
  {
  }

  void receive(MeshedFlow<dim> &flow)
  {
    for (const FieldLevel &level : levels)
      flow.add(level);
    mesh.notify_ready_to_unpack(
        handle,
        [&](const auto &cell, auto /*status*/, const auto &bytes)
        {
          std::vector<double> numbers(bytes.size() / sizeof(double));
          std::memcpy(numbers.data(), &*bytes.begin(), bytes.size());
          for (unsigned int child = 0; child < std::max(cell->n_children(), 1U); ++child)
            unpack(numbers, cell->has_children() ? std::optional(child) : std::nullopt,
                   flow.spaces->cell(cell->has_children() ? cell->child(child)->id() : cell->id()),
                   flow);
        });
    for (const FieldLevel &level : levels)
      distribute_constraints(*flow.spaces, level.shape, flow.field(level.name, level.level));
  }

private:
  /// The number of sources, then for each its degree and all its values. A cell with children is
  /// about to lose them, and they are the sources.
  std::vector<char> pack(const typename Triangulation<dim>::cell_iterator &cell) const
  {
    std::vector<double> numbers(1, std::max(cell->n_children(), 1U));
    for (unsigned int child = 0; child < std::max(cell->n_children(), 1U); ++child)
    {
      const CellIterator<dim> source =
          old.cell(cell->has_children() ? cell->child(child)->id() : cell->id());
      numbers.push_back(source->get_fe().degree);
      for (std::size_t i = 0; i < levels.size(); ++i)
        for (const double value : read_cell(old, source, levels[i].shape, ghosted[i]))
          numbers.push_back(value);
    }
    const auto *const bytes = reinterpret_cast<const char *>(numbers.data());
    return {bytes, bytes + numbers.size() * sizeof(double)};
  }

  /// `child_number` is that of `target`, if its parent was packed.
  void unpack(const std::vector<double> &numbers, const std::optional<unsigned int> child_number,
              const CellIterator<dim> &target, MeshedFlow<dim> &flow)
  {
    const auto n_sources = static_cast<unsigned int>(numbers[0]);
    auto relation = child_number ? interpolation.child : interpolation.same_cell;
    if (n_sources > 1)
      relation = interpolation.parent;

    std::vector<std::vector<double>> sums(levels.size());
    auto next = numbers.begin() + 1;
    for (unsigned int source = 0; source < n_sources; ++source)
    {
      const auto degree = static_cast<unsigned int>(*next++);
      for (std::size_t i = 0; i < levels.size(); ++i)
      {
        const FieldShape &shape = levels[i].shape;
        const auto first = std::exchange(
            next, next + shape.n_components * Utilities::pow(shape.degree(degree) + 1, dim));
        interpolation.add(shape, {first, next}, degree, target->get_fe().degree, relation,
                          child_number.value_or(source), sums[i]);
      }
    }
    for (std::size_t i = 0; i < levels.size(); ++i)
      write_cell(*flow.spaces, target, levels[i].shape, sums[i],
                 flow.field(levels[i].name, levels[i].level));
  }

  parallel::distributed::Triangulation<dim> &mesh;
  const Spaces<dim> &old;
  std::vector<FieldLevel> levels;
  std::vector<FieldVector> ghosted;
  unsigned int handle;
  CellInterpolation<dim> interpolation;
};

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
std::unique_ptr<MeshedFlow<dim>> changed_flow(const MeshedFlow<dim> &flow,
                                              const CellChanges &changes,
                                              const Elements<dim> &elements, const CellCosts &costs)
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
  boost::signals2::scoped_connection weigh_costs;
  if (on_any_rank(!costs.empty(), old.communicator()))
    weigh_costs = mesh.signals.weight.connect(
        [&](const auto &cell, auto /*status*/)
        {
          const auto own = costs.find(cell->id());
          return own != costs.end() ? own->second : 1;
        });

  FieldTransfer<dim> transfer(mesh, flow);
  std::optional<WallStateTransfer<dim>> wall_transfer;
  if (!flow.wall_states.empty())
    wall_transfer.emplace(mesh, flow.wall_states);
  const std::vector<WallStates> averages{flow.wall_averages.value_or(WallStates())};
  std::optional<WallStateTransfer<dim>> average_transfer;
  if (flow.wall_averages)
    average_transfer.emplace(mesh, averages);
  mesh.execute_coarsening_and_refinement();

  spaces.distribute();
  transfer.receive(*result);
  result->move_spaces();
  result->scalars = flow.scalars;
  result->set_global_levels(flow.global_levels());
  if (wall_transfer)
    result->wall_states = wall_transfer->receive(spaces);
  if (average_transfer)
    result->wall_averages = average_transfer->receive(spaces)[0];
  return result;
}

SLIPFLOW_INSTANTIATE(changed_flow);
} // namespace slipflow::internal
