#include <slipflow/flow/local_constraints.h>

namespace slipflow::internal
{
template <int dim>
LocalConstraints::LocalConstraints(const Spaces<dim> &spaces, const unsigned int block,
                                   const unsigned int n_fields)
{
  const auto layout = spaces.make_vector().block(block).get_partitioner();
  const types::global_dof_index first =
      block == velocity_block ? 0 : spaces.n_unknowns(velocity_block);
  const auto is_here = [&](const types::global_dof_index index)
  {
    return index >= first && index - first < layout->size() &&
           (layout->in_local_range(index - first) || layout->is_ghost_entry(index - first));
  };
  // Masters are never constrained, so a constrained unknown that is here belongs to a cell.
  for (const auto &line : spaces.constraints.get_lines())
    for (unsigned int field = 0; field < n_fields && is_here(line.index); ++field)
    {
      constrained.push_back(n_fields * layout->global_to_local(line.index - first) + field);
      for (const auto &[master, weight] : line.entries)
        weights.push_back({constrained.back(),
                           n_fields * layout->global_to_local(master - first) + field, weight});
    }
}

void LocalConstraints::clear_constrained(FieldVector &vector) const
{
  for (const unsigned int place : constrained)
    vector.begin()[place] = 0;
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
  add_weighted<1, false>(weights, vector.begin(), vector.begin());
}

void LocalConstraints::condense(FieldVector &vector) const
{
  add_weighted<1, true>(weights, vector.begin(), vector.begin());
  clear_constrained(vector);
  vector.compress(VectorOperation::add);
}

void LocalConstraints::condense_diagonal(FieldVector &diagonal) const
{
  for (const auto &[row, column, value] : weights)
    diagonal.begin()[column] += value * value * diagonal.begin()[row];
  diagonal.compress(VectorOperation::add);
}

template LocalConstraints::LocalConstraints(const Spaces<2> &, unsigned int, unsigned int);
template LocalConstraints::LocalConstraints(const Spaces<3> &, unsigned int, unsigned int);
} // namespace slipflow::internal
