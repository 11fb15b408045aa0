#include <slipflow/fe/hp_constraints.h>
#include <slipflow/fe/local_constraints.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_tools.h>

namespace slipflow::internal
{
template <int dim>
LocalConstraints::LocalConstraints(const Spaces<dim> &spaces, const FieldShape &shape)
{
  const auto layout = spaces.make_field(spaces.shape(shape.block)).get_partitioner();
  const unsigned int n_own = spaces.shape(shape.block).n_components;
  const types::global_dof_index first =
      shape.block == velocity_block ? 0 : spaces.n_unknowns(velocity_block);

  // Under a turn, each component of the velocity has its own line. Else the first stands for all.
  const bool is_turned =
      spaces.turn && shape.block == velocity_block && shape.n_components == n_own;
  const unsigned int stride = is_turned ? 1 : n_own;
  const unsigned int n_copies = is_turned ? 1 : shape.n_components;
  const auto is_wanted = [&](const types::global_dof_index index)
  {
    return index >= first && index - first < layout->size() && (index - first) % stride == 0 &&
           (layout->in_local_range(index - first) || layout->is_ghost_entry(index - first));
  };
  const auto local_index = [&](const types::global_dof_index index, const unsigned int copy)
  { return layout->global_to_local(index - first) / stride * n_copies + copy; };

  // Masters are never constrained, so a constrained unknown that is here belongs to a cell.
  for (const auto &line :
       (is_turned ? spaces.constraints : spaces.scalar_constraints()).get_lines())
    for (unsigned int c = 0; c < n_copies && is_wanted(line.index); ++c)
    {
      constrained.push_back(local_index(line.index, c));
      for (const auto &[master, weight] : line.entries)
        weights.push_back({constrained.back(), local_index(master, c), weight});
    }
}

void LocalConstraints::clear_constrained(FieldVector &vector) const
{
  for (const unsigned int index : constrained)
    vector.begin()[index] = 0;
}

void LocalConstraints::distribute(FieldVector &whole, const FieldVector &vector) const
{
  std::copy(vector.begin(), vector.end(), whole.begin());
  distribute(whole);
}

void LocalConstraints::distribute(FieldVector &vector) const
{
  vector.update_ghost_values();
  clear_constrained(vector);
  for (const auto &[row, column, value] : weights)
    vector.begin()[row] += value * vector.begin()[column];
}

void LocalConstraints::condense(FieldVector &vector) const
{
  for (const auto &[row, column, value] : weights)
    vector.begin()[column] += value * vector.begin()[row];
  clear_constrained(vector);
  vector.compress(VectorOperation::add);
}

void LocalConstraints::condense_blocks(std::vector<FieldVector> &columns) const
{
  // The weights of one node stand together.
  const unsigned int n = columns.size();
  std::map<unsigned int, Tensor<2, 3>> by_master;
  for (auto weight = weights.begin(); weight != weights.end();)
  {
    const unsigned int node = weight->row / n;
    by_master.clear();
    for (; weight != weights.end() && weight->row / n == node; ++weight)
      by_master[weight->column / n][weight->row % n][weight->column % n] = weight->value;
    by_master.erase(node);
    Tensor<2, 3> block;
    for (unsigned int k = 0; k < n * n; ++k)
      block[k / n][k % n] = columns[k % n].begin()[n * node + k / n];
    for (const auto &[master, map] : by_master)
    {
      const Tensor<2, 3> share = transpose(map) * block * map;
      for (unsigned int k = 0; k < n * n; ++k)
        columns[k % n].begin()[n * master + k / n] += share[k / n][k % n];
    }
  }
  for (FieldVector &column : columns)
    column.compress(VectorOperation::add);
}

void LocalConstraints::condense_diagonal(FieldVector &diagonal) const
{
  for (const auto &[row, column, value] : weights)
    diagonal.begin()[column] += value * value * diagonal.begin()[row];
  diagonal.compress(VectorOperation::add);
}

template <int dim>
FieldUnknowns field_unknowns(const Spaces<dim> &spaces, const FieldShape &shape)
{
  const auto layout = spaces.make_field(shape).get_partitioner();
  IndexSet known = layout->locally_owned_range();
  known.add_indices(layout->ghost_indices());
  FieldUnknowns field{layout->locally_owned_range(), AffineConstraints<double>(known),
                      std::vector<Indices>(spaces.triangulation.n_active_cells())};
  const LocalConstraints constraints(spaces, shape);
  for (const auto &[row, column, weight] : constraints.masters())
  {
    field.constraints.add_line(layout->local_to_global(row));
    field.constraints.add_entry(layout->local_to_global(row), layout->local_to_global(column),
                                weight);
  }
  field.constraints.close();

  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    for (unsigned int c = 0; cell->is_locally_owned() && c < shape.n_components; ++c)
      for (const unsigned int node : spaces.nodes(cell)[shape.block])
        field.cells[cell->active_cell_index()].push_back(
            layout->local_to_global(shape.n_components * node + c));
  return field;
}

template <int dim>
FieldUnknowns lagrange_unknowns(const Spaces<dim> &spaces, const unsigned int degree)
{
  const FE_Q<dim> element(degree);
  DoFHandler<dim> dof_handler(spaces.triangulation);
  dof_handler.distribute_dofs(element);
  FieldUnknowns unknowns;
  unknowns.owned = dof_handler.locally_owned_dofs();
  make_continuity_constraints(dof_handler, true, unknowns.constraints);

  unknowns.cells.resize(spaces.triangulation.n_active_cells());
  const std::vector<unsigned int> nodes =
      FETools::lexicographic_to_hierarchic_numbering<dim>(degree);
  Indices element_order(element.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      cell->get_dof_indices(element_order);
      Indices &indices = unknowns.cells[cell->active_cell_index()];
      indices.resize(element_order.size());
      for (unsigned int i = 0; i < indices.size(); ++i)
        indices[i] = element_order[nodes[i]];
    }
  return unknowns;
}

template LocalConstraints::LocalConstraints(const Spaces<2> &, const FieldShape &);
template LocalConstraints::LocalConstraints(const Spaces<3> &, const FieldShape &);
SLIPFLOW_INSTANTIATE(field_unknowns);
SLIPFLOW_INSTANTIATE(lagrange_unknowns);
} // namespace slipflow::internal
