#include <slipflow/fe/field_unknowns.h>
#include <slipflow/multigrid/levels.h>

namespace slipflow::internal
{
namespace
{
using Keys = std::array<std::vector<unsigned int>, 2>;

unsigned int n_local(const Partitioner &nodes)
{
  return nodes.locally_owned_size() + nodes.n_ghost_indices();
}

/// A row for each of `size` nodes: its masters, or else the node itself.
WeightRows with_free_nodes(const std::vector<LocalWeight> &masters, const unsigned int size)
{
  std::vector<bool> is_constrained(size);
  for (const LocalWeight &weight : masters)
    is_constrained[weight.row] = true;
  return WeightRows::collect(size,
                             [&](const auto &visit)
                             {
                               for (const auto &[row, column, value] : masters)
                                 visit(row, NodeWeight{column, value});
                               for (unsigned int node = 0; node < size; ++node)
                                 if (!is_constrained[node])
                                   visit(node, NodeWeight{node, 1});
                             });
}

/// The two blocks' interpolations as one, between the nodes' numbers.
WeightRows by_number(const std::array<WeightRows, 2> &transfers, const NodeOrder &fine,
                     const NodeOrder &coarse)
{
  WeightRows result;
  for (const auto &[block, index] : fine.nodes)
  {
    for (const auto &[node, value] : transfers[block][index])
      result.add({coarse.numbers[block][node], value});
    result.end_row();
  }
  return result;
}

/// A coarse node is eliminated where the last of its fine nodes was.
std::vector<unsigned int> coarse_keys(const std::vector<unsigned int> &keys,
                                      const WeightRows &interpolation, const unsigned int size)
{
  std::vector<unsigned int> result(size);
  for (unsigned int node = 0; node < keys.size(); ++node)
    for (const NodeWeight &weight : interpolation[node])
      result[weight.node] = std::max(result[weight.node], keys[node]);
  return result;
}

/// The mesh's local nodes of a block, and those of the patches.
std::shared_ptr<const Partitioner> with_patch_nodes(const MeshNodes &mesh, const unsigned int block)
{
  const Partitioner &own = *mesh.layouts[block];
  Indices others;
  for (const auto &patch : mesh.patches)
    std::copy_if(patch[block].begin(), patch[block].end(), std::back_inserter(others),
                 [&](const types::global_dof_index node) { return !own.in_local_range(node); });
  std::sort(others.begin(), others.end());
  IndexSet ghosts = own.ghost_indices();
  ghosts.add_indices(others.begin(), std::unique(others.begin(), others.end()));
  return std::make_shared<Partitioner>(own.locally_owned_range(), ghosts,
                                       own.get_mpi_communicator());
}

/// Each node is eliminated at the last patch that has it. So a pressure follows the velocities
/// around it, whose elimination gives it a pivot.
Keys last_appearances(const MeshNodes &mesh,
                      const std::array<std::shared_ptr<const Partitioner>, 2> &layouts)
{
  Keys keys;
  for (const unsigned int block : {velocity_block, pressure_block})
    keys[block].resize(n_local(*layouts[block]));
  unsigned int count = 0;
  for (const auto &patch : mesh.patches)
    for (const unsigned int block : {velocity_block, pressure_block})
      for (const types::global_dof_index node : patch[block])
        keys[block][layouts[block]->global_to_local(node)] = ++count;
  return keys;
}

NodeLists numbered_patches(const MeshNodes &mesh, const NodeOrder &order)
{
  NodeLists lists;
  for (const auto &patch : mesh.patches)
  {
    for (const unsigned int block : {velocity_block, pressure_block})
      for (const types::global_dof_index node : patch[block])
        lists.add(order.numbers[block][order.layouts[block]->global_to_local(node)]);
    lists.end_row();
  }
  return lists;
}

NodePattern pattern_of_patches(NodeOrder order, const NodeLists &patches,
                               const WeightRows &interpolation)
{
  const NodeLists lists = coarse_lists(patches, interpolation, order.size());
  return {std::move(order), lists, lists};
}

template <bool transposed, unsigned int n>
void add_transferred(const WeightRows &rows, const unsigned int n_rows, const double *const from,
                     double *const to)
{
  for (unsigned int row = 0; row < n_rows; ++row)
    for (const auto &[node, value] : rows[row])
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n; ++c)
        to[n * (transposed ? node : row) + c] += value * from[n * (transposed ? row : node) + c];
}

template <bool transposed>
void transfer(const Level &level, const FlowVector &from, FlowVector &to)
{
  const NodeOrder &order = level.pattern.order;
  constexpr std::array by_width{add_transferred<transposed, 1>, add_transferred<transposed, 2>,
                                add_transferred<transposed, 3>};
  to = 0;
  for (const unsigned int block : {velocity_block, pressure_block})
    by_width[order.widths[block] - 1](level.transfers[block],
                                      order.layouts[block]->locally_owned_size(),
                                      from.block(block).begin(), to.block(block).begin());
}
} // namespace

void Level::restrict_to(FlowVector &coarse, const FlowVector &fine) const
{
  transfer<true>(*this, fine, coarse);
  coarse.compress(VectorOperation::add);
}

void Level::prolong(FlowVector &fine, const FlowVector &coarse) const
{
  coarse.update_ghost_values();
  transfer<false>(*this, coarse, fine);
  coarse.zero_out_ghost_values();
}

Levels::Levels(MeshNodes mesh, const FlowVector &layout)
    : second_is_quadratic(mesh.velocity_steps.size() > 1)
{
  const std::array layouts{with_patch_nodes(mesh, velocity_block),
                           with_patch_nodes(mesh, pressure_block)};
  Keys keys = last_appearances(mesh, layouts);
  const NodeOrder finest(mesh.n_components, layouts, keys);
  std::vector<LocalWeight> masters;
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    for (unsigned int index = 0; index < n_local(*mesh.layouts[block]); ++index)
      mesh_numbers[block].push_back(finest.numbers[block][layouts[block]->global_to_local(
          mesh.layouts[block]->local_to_global(index))]);
    for (const auto &[row, column, value] : mesh.masters[block])
      masters.push_back({mesh_numbers[block][row], mesh_numbers[block][column], value});
  }
  constraints = with_free_nodes(masters, finest.size());
  const NodeLists patches = numbered_patches(mesh, finest);
  levels.emplace_back(NodePattern(finest, patches, patches), layout);

  // Coarser levels than these would save little, and represent fast flow badly.
  const double largest_direct = mesh.dimension == 2 ? 20000 : 4000;
  // The steps that the velocity has still to take. The pressure has taken all but the last.
  std::deque<Coarsening> steps(mesh.velocity_steps.begin(), mesh.velocity_steps.end());
  for (bool goes_on = true; goes_on; steps.pop_front())
  {
    Level &fine = levels.back();
    const NodeOrder &fine_order = fine.pattern.order;
    const bool is_first = levels.size() == 1;
    std::array rows{steps.front().rows_for(*fine_order.layouts[velocity_block]),
                    (is_first ? mesh.pressure_step : steps.emplace_back(mesh.vertices.coarsen()))
                        .rows_for(*fine_order.layouts[pressure_block])};
    if (is_first && !second_is_quadratic)
    {
      LocalRows &pressure = rows[pressure_block];
      const LocalRows next =
          steps.emplace_back(mesh.vertices.coarsen()).rows_for(*pressure.columns);
      pressure.weights = product(pressure.weights, next.weights, n_local(*next.columns));
      pressure.columns = next.columns;
    }
    for (const unsigned int block : {velocity_block, pressure_block})
    {
      keys[block] = coarse_keys(keys[block], rows[block].weights, n_local(*rows[block].columns));
      fine.transfers[block] = std::move(rows[block].weights);
    }

    NodeOrder order(mesh.n_components, {rows[velocity_block].columns, rows[pressure_block].columns},
                    keys);
    const FlowVector coarse_layout = order.make_vector();
    fine.interpolation = by_number(fine.transfers, fine_order, order);
    if (is_first)
      fine.interpolation = product(constraints, fine.interpolation, order.size());
    levels.emplace_back(is_first
                            ? pattern_of_patches(std::move(order), patches, fine.interpolation)
                            : galerkin_pattern(fine.pattern, fine.interpolation, std::move(order)),
                        coarse_layout);
    const auto size = static_cast<double>(coarse_layout.size());
    goes_on = size > largest_direct && size < 0.8 * static_cast<double>(fine.layout.size());
  }
}
} // namespace slipflow::internal
