#include <slipflow/fe/field_unknowns.h>
#include <slipflow/multigrid/levels.h>

namespace slipflow::internal
{
namespace
{
using Keys = std::array<std::vector<unsigned int>, 2>;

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
  Indices others(own.ghost_indices().begin(), own.ghost_indices().end());
  for (const auto &patch : mesh.patches)
    std::copy_if(patch[block].begin(), patch[block].end(), std::back_inserter(others),
                 [&](const types::global_dof_index node) { return !own.in_local_range(node); });
  return layout_with(own.locally_owned_range(), std::move(others), own.get_mpi_communicator());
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
} // namespace

void Level::restrict_to(FlowVector &coarse, const FlowVector &fine) const
{
  coarse = 0;
  for (const unsigned int block : {velocity_block, pressure_block})
    add_restricted(transfers[block], pattern.order.layouts[block]->locally_owned_size(),
                   pattern.order.widths[block], fine.block(block).begin(),
                   coarse.block(block).begin());
  coarse.compress(VectorOperation::add);
}

void Level::prolong(FlowVector &fine, const FlowVector &coarse) const
{
  coarse.update_ghost_values();
  fine = 0;
  for (const unsigned int block : {velocity_block, pressure_block})
    add_interpolated(transfers[block], pattern.order.layouts[block]->locally_owned_size(),
                     pattern.order.widths[block], coarse.block(block).begin(),
                     fine.block(block).begin());
  coarse.zero_out_ghost_values();
}

MeshNodes::MeshNodes(const unsigned int n_components, const double largest_direct,
                     MPI_Comm communicator)
    : n_components(n_components), largest_direct(largest_direct)
{
  layouts.fill(layout_with(IndexSet(0), {}, communicator));
}

Levels::Levels(MeshNodes mesh, const FlowVector *const layout, const bool has_finest_pattern)
    : second_is_quadratic(mesh.second_is_quadratic)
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
  levels.emplace_back(has_finest_pattern ? NodePattern(finest, patches, patches)
                                         : NodePattern(finest, {}, {}),
                      layout != nullptr ? *layout : finest.make_vector());

  const auto size_of = [&](const unsigned int l)
  { return static_cast<double>(levels[l].layout.size()); };
  const auto goes_on = [&](const unsigned int l)
  {
    return (l == 0 && layout != nullptr) ||
           (size_of(l) > mesh.largest_direct && (l == 0 || size_of(l) < 0.8 * size_of(l - 1)));
  };
  for (unsigned int l = 0; goes_on(l); ++l)
  {
    const auto rows = [&](const unsigned int block)
    { return mesh.coarser[block].next().rows_for(*levels[l].pattern.order.layouts[block]); };
    add_level({rows(velocity_block), rows(pressure_block)}, keys, patches);
  }
}

void Levels::add_level(std::array<LocalRows, 2> rows, Keys &keys, const NodeLists &patches)
{
  Level &fine = levels.back();
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    keys[block] = coarse_keys(keys[block], rows[block].weights, n_local(*rows[block].columns));
    fine.transfers[block] = std::move(rows[block].weights);
  }

  NodeOrder order(fine.pattern.order.widths[velocity_block],
                  {rows[velocity_block].columns, rows[pressure_block].columns}, keys);
  const FlowVector layout = order.make_vector();
  fine.interpolation = by_number(fine.transfers, fine.pattern.order, order);
  const bool is_second = levels.size() == 1;
  if (is_second)
    fine.interpolation = product(constraints, fine.interpolation, order.size());
  levels.emplace_back(is_second
                          ? pattern_of_patches(std::move(order), patches, fine.interpolation)
                          : galerkin_pattern(fine.pattern, fine.interpolation, std::move(order)),
                      layout);
}
} // namespace slipflow::internal
