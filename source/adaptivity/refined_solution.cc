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

/// Call `visit(cell, place on the curve)` for this rank's cells.
template <int dim, typename Visitor>
void for_each_place(const Spaces<dim> &spaces, const Visitor &visit)
{
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      visit(cell, place_on_curve<dim>(cell->id()));
}

/// The number of values that a field has on each cell.
template <int dim>
unsigned int values_per_cell(const Spaces<dim> &spaces, const FieldShape &shape)
{
  return shape.n_components * Utilities::pow(shape.degree(spaces.degree_range().first) + 1, dim);
}

/// The values of each coarse cell along the curve, with the parents of `fine`'s cells as ghosts.
template <int dim>
FieldVector values_along_curve(const Spaces<dim> &coarse, const FieldShape &shape,
                               const FieldVector &field, const Spaces<dim> &fine)
{
  const unsigned int per_cell = values_per_cell(coarse, shape);
  const IndexSet owned = own_range(per_cell * coarse.triangulation.n_locally_owned_active_cells(),
                                   coarse.communicator());
  std::uint64_t first = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t end = 0;
  for_each_place(fine,
                 [&](const CellIterator<dim> & /*cell*/, const std::uint64_t place)
                 {
                   first = std::min(first, place >> dim);
                   end = std::max(end, (place >> dim) + 1);
                 });
  IndexSet needed(owned.size());
  if (first < end)
    needed.add_range(first * per_cell, end * per_cell);

  FieldVector values(owned, needed, coarse.communicator());
  const FieldVector ghosted = with_ghosts(field);
  for_each_place(coarse,
                 [&](const CellIterator<dim> &cell, const std::uint64_t place)
                 {
                   std::uint64_t next = place * per_cell;
                   for (const double value : read_cell(coarse, cell, shape, ghosted))
                     values(next++) = value;
                 });
  values.update_ghost_values();
  return values;
}

} // namespace

template <int dim>
FlowVector refined_solution(const Spaces<dim> &coarse, const FlowVector &solution,
                            const Spaces<dim> &fine)
{

  const unsigned int degree = fine.degree_range().first;
  FlowVector result = fine.make_vector();
  set_globals(result, globals_of(solution));
  CellInterpolation<dim> interpolation;
  for (const unsigned int block : fine.field_blocks())
  {
    const FieldShape shape = fine.shape(block);
    const FieldVector parents = values_along_curve(coarse, shape, solution.block(block), fine);
    std::vector<double> parent_values(values_per_cell(fine, shape));
    for_each_place(fine,
                   [&](const CellIterator<dim> &cell, const std::uint64_t place)
                   {
                     std::uint64_t next = (place >> dim) * parent_values.size();
                     for (double &value : parent_values)
                       value = parents(next++);
                     std::vector<double> sums;
                     interpolation.add(shape, parent_values, degree, degree, interpolation.child,
                                       place % (1 << dim), sums);
                     write_cell(fine, cell, shape, sums, result.block(block));
                   });
  }
  return result;
}

SLIPFLOW_INSTANTIATE(refined_solution);
} // namespace slipflow::internal
