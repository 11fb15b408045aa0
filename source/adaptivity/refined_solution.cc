#include <slipflow/adaptivity/refined_solution.h>
#include <slipflow/fe/cell_values.h>

namespace slipflow::internal
{
namespace
{
/// The place of a cell of a uniform mesh on p4est's curve, of which each rank owns one stretch.
template <int dim>
std::uint64_t place_on_curve(const CellId &id)
{
  // The id of a coarse cell is the number of its tree.
  std::uint64_t place = id.get_coarse_cell_id();
  for (const unsigned int child : id.get_child_indices())
    place = (place << dim) + child;
  return place;
}

/// Call `visit(indices, place on the curve)` for this rank's cells.
template <int dim, typename Visitor>
void for_each_place(const Spaces<dim> &spaces, const Visitor &visit)
{
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      visit(spaces.indices(cell), place_on_curve<dim>(cell->id()));
}

/// The values of each coarse cell along the curve, with the parents of `fine`'s cells as ghosts.
template <int dim>
FieldVector values_along_curve(const Spaces<dim> &coarse, const FlowVector &solution,
                               const Spaces<dim> &fine)
{
  const unsigned int per_cell =
      coarse.elements[coarse.index_of(coarse.degree_range().first)].n_dofs_per_cell();
  const IndexSet owned = own_range(per_cell * coarse.triangulation.n_locally_owned_active_cells(),
                                   coarse.communicator());
  std::uint64_t first = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t end = 0;
  for_each_place(fine,
                 [&](const Indices & /*indices*/, const std::uint64_t place)
                 {
                   first = std::min(first, place >> dim);
                   end = std::max(end, (place >> dim) + 1);
                 });
  IndexSet needed(owned.size());
  if (first < end)
    needed.add_range(first * per_cell, end * per_cell);

  FieldVector values(owned, needed, coarse.communicator());
  const FlowVector ghosted = with_ghosts(solution);
  for_each_place(coarse,
                 [&](const Indices &indices, const std::uint64_t place)
                 {
                   for (unsigned int i = 0; i < per_cell; ++i)
                     values(place * per_cell + i) = ghosted(indices[i]);
                 });
  values.update_ghost_values();
  return values;
}

} // namespace

template <int dim>
FlowVector refined_solution(const Spaces<dim> &coarse, const FlowVector &solution,
                            const Spaces<dim> &fine)
{
  const FieldVector parents = values_along_curve(coarse, solution, fine);
  const unsigned int degree = fine.degree_range().first;
  FlowVector result = fine.make_vector();
  set_globals(result, globals_of(solution));
  CellInterpolation<dim> interpolation;
  for (const auto &cell : fine.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const std::uint64_t place = place_on_curve<dim>(cell->id());
      std::uint64_t next = (place >> dim) * fine.indices(cell).size();
      for (const unsigned int block : {velocity_block, pressure_block})
      {
        const FieldShape shape = fine.shape(block);
        std::vector<double> parent_values(shape.n_components * fine.nodes(cell)[block].size());
        for (double &value : parent_values)
          value = parents(next++);
        std::vector<double> sums;
        interpolation.add(parent_values, shape.degree(degree), shape.degree(degree),
                          interpolation.child, place % (1 << dim), sums);
        write_cell(fine, cell, shape, sums, result.block(block));
      }
    }
  return result;
}

SLIPFLOW_INSTANTIATE(refined_solution);
} // namespace slipflow::internal
