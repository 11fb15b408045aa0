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
  const unsigned int stride = pressure_shape().n_components;
  result[pressure_block].reserve(stride * nodes[pressure_block].size());
  for (const unsigned int node : nodes[velocity_block])
    for (unsigned int c = 0; c < spaces.n_components; ++c)
      result[velocity_block].push_back(spaces.n_components * node + c);
  for (unsigned int own = 0; own < n_fluids; ++own)
    for (const unsigned int node : nodes[pressure_block])
      if (fluid == own || fluid == n_fluids)
        result[pressure_block].push_back(stride * node + own);
  for (const unsigned int node : nodes[pressure_block])
    for (unsigned int c = n_fluids; fluid == n_fluids && c < stride; ++c)
      result[pressure_block].push_back(stride * node + c);
  return result;
}

template <int dim>
std::vector<FlowVector> Unknowns<dim>::split(const FlowVector &vector) const
{
  std::vector<FlowVector> flows;
  // A copy would drop the ghost entries.
  flows.reserve(n_fluids + 1);
  flows.assign(n_fluids, spaces.make_vector());
  const FieldVector &pressure = vector.block(pressure_block);
  const unsigned int stride = pressure_shape().n_components;
  for (unsigned int node = 0; node < pressure.locally_owned_size() / stride; ++node)
    for (unsigned int fluid = 0; fluid < n_fluids; ++fluid)
      flows[fluid].block(pressure_block).local_element(node) =
          pressure.local_element(stride * node + fluid);
  for (FlowVector &flow : flows)
  {
    flow.block(velocity_block).copy_locally_owned_data_from(vector.block(velocity_block));
    if (has_globals(vector))
      flow.block(global_block) = vector.block(global_block);
    if (has_polymer(vector))
      flow.block(polymer_block) = vector.block(polymer_block);
    flow.update_ghost_values();
  }
  if (n_fluids == 1)
    return flows;
  FieldVector &kink = flows.emplace_back(pressure_block + 1).block(pressure_block);
  kink.reinit(spaces.make_field({pressure_block, dim}));
  for (unsigned int i = 0; i < kink.locally_owned_size(); ++i)
    kink.local_element(i) = pressure.local_element(stride * (i / dim) + n_fluids + i % dim);
  kink.update_ghost_values();
  return flows;
}

template <int dim>
FlowVector Unknowns<dim>::joined(const FlowVector &first, const FieldVector &second_pressure,
                                 const FieldVector &kink) const
{
  AssertDimension(n_fluids, 2);
  FlowVector result = make_vector();
  result.block(velocity_block).copy_locally_owned_data_from(first.block(velocity_block));
  FieldVector &pressure = result.block(pressure_block);
  double *next = pressure.begin();
  for (std::size_t node = 0; node < second_pressure.locally_owned_size(); ++node)
  {
    *next++ = first.block(pressure_block).begin()[node];
    *next++ = second_pressure.begin()[node];
    next = std::copy_n(kink.begin() + dim * node, dim, next);
  }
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
