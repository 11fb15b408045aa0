#include <slipflow/adaptivity/refined_solution.h>

namespace slipflow::internal
{
namespace
{
/// The place of a cell of a uniform mesh on p4est's curve, of which each rank owns one stretch.
template <int dim>
std::uint64_t place_on_curve(const CellId &id)
{
  // That is the number of its tree.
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

/// From the nodes of a line to those of its two halves.
std::array<LineTable, 2> to_halves(const unsigned int degree)
{
  const std::vector<Point<1>> nodes = line_nodes(degree);
  std::array<std::vector<Point<1>>, 2> halves;
  for (const unsigned int half : {0, 1})
    for (const Point<1> &node : nodes)
      halves[half].emplace_back((half + node[0]) / 2);
  return {LineTable(nodes, halves[0]), LineTable(nodes, halves[1])};
}
} // namespace

template <int dim>
FlowVector refined_solution(const Spaces<dim> &coarse, const FlowVector &solution,
                            const Spaces<dim> &fine)
{
  const FieldVector parents = values_along_curve(coarse, solution, fine);
  const unsigned int degree = fine.degree_range().first;
  const std::array halves{to_halves(degree), to_halves(degree - 1)};
  FlowVector result = fine.make_vector();
  TensorProduct<dim, double> field;
  const auto interpolate = [&](const Indices &indices, const std::uint64_t place)
  {
    for (unsigned int component = 0; component <= dim; ++component)
    {
      const bool is_pressure = component == dim;
      const unsigned int first = is_pressure ? dim * Utilities::pow(degree + 1, dim) : component;
      const unsigned int stride = is_pressure ? 1 : dim;
      LineTables<dim> tables;
      for (unsigned int d = 0; d < dim; ++d)
        tables[d] = &halves[is_pressure ? 1 : 0][(place >> d) % 2];
      field.nodal.resize(Utilities::pow(tables[0]->n_nodes, dim));
      for (unsigned int node = 0; node < field.nodal.size(); ++node)
        field.nodal[node] = parents((place >> dim) * indices.size() + first + stride * node);
      field.evaluate(tables);
      for (unsigned int node = 0; node < field.nodal.size(); ++node)
        result(indices[first + stride * node]) = field.jets[node].value;
    }
  };
  for_each_place(fine, interpolate);
  result.zero_out_ghost_values();
  return result;
}

template FlowVector refined_solution(const Spaces<2> &, const FlowVector &, const Spaces<2> &);
template FlowVector refined_solution(const Spaces<3> &, const FlowVector &, const Spaces<3> &);
} // namespace slipflow::internal
