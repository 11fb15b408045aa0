#include <slipflow/operators/unknowns.h>

namespace slipflow::internal
{
template <int dim>
Unknowns<dim>::Unknowns(const Spaces<dim> &spaces, const unsigned int n_fluids)
    : spaces(spaces),
      n_fluids(n_fluids), constraints{LocalConstraints(spaces, spaces.shape(velocity_block)),
                                      LocalConstraints(spaces, pressure_shape())},
      layout(spaces.make_vector())
{
  layout.block(pressure_block).reinit(spaces.make_field(pressure_shape()));
  layout.collect_sizes();
}

template <int dim>
CellIndices Unknowns<dim>::indices(const CellIterator<dim> &cell, const unsigned int fluid) const
{
  AssertIndexRange(fluid, n_fluids + 1);
  const CellIndices &nodes = spaces.nodes(cell);
  CellIndices result;
  result[velocity_block].reserve(spaces.n_components * nodes[velocity_block].size());
  result[pressure_block].reserve(n_fluids * nodes[pressure_block].size());
  for (const unsigned int node : nodes[velocity_block])
    for (unsigned int c = 0; c < spaces.n_components; ++c)
      result[velocity_block].push_back(spaces.n_components * node + c);
  for (unsigned int own = 0; own < n_fluids; ++own)
    for (const unsigned int node : nodes[pressure_block])
      if (fluid == own || fluid == n_fluids)
        result[pressure_block].push_back(n_fluids * node + own);
  return result;
}

template <int dim>
std::vector<FlowVector> Unknowns<dim>::split(const FlowVector &vector) const
{
  std::vector<FlowVector> flows(n_fluids, spaces.make_vector());
  const FieldVector &pressure = vector.block(pressure_block);
  for (unsigned int i = 0; i < pressure.locally_owned_size(); ++i)
    flows[i % n_fluids].block(pressure_block).local_element(i / n_fluids) =
        pressure.local_element(i);
  for (FlowVector &flow : flows)
  {
    flow.block(velocity_block).copy_locally_owned_data_from(vector.block(velocity_block));
    if (has_globals(vector))
      flow.block(global_block) = vector.block(global_block);
    if (has_polymer(vector))
      flow.block(polymer_block) = vector.block(polymer_block);
    flow.update_ghost_values();
  }
  return flows;
}

template <int dim>
FlowVector Unknowns<dim>::joined(const FlowVector &first, const FieldVector &second_pressure) const
{
  AssertDimension(n_fluids, 2);
  FlowVector result = make_vector();
  result.block(velocity_block).copy_locally_owned_data_from(first.block(velocity_block));
  FieldVector &pressure = result.block(pressure_block);
  for (unsigned int i = 0; i < pressure.locally_owned_size(); ++i)
    pressure.local_element(i) =
        (i % 2 == 0 ? first.block(pressure_block) : second_pressure).local_element(i / 2);
  return result;
}

template <int dim>
void Unknowns<dim>::distribute(FlowVector &vector) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    constraints[block].distribute(vector.block(block));
  vector.zero_out_ghost_values();
}

template <int dim>
void Unknowns<dim>::condense(FlowVector &vector) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    constraints[block].condense(vector.block(block));
}

void add_local(const CellIndices &indices, const double *values, FlowVector &vector)
{
  for (const unsigned int block : {velocity_block, pressure_block})
    for (const unsigned int index : indices[block])
      vector.block(block).begin()[index] += *values++;
}

template class Unknowns<2>;
template class Unknowns<3>;
} // namespace slipflow::internal
