#include <slipflow/two_phase/phase_unknowns.h>

namespace slipflow::internal
{
namespace
{
IndexSet doubled(const IndexSet &indices)
{
  IndexSet result(2 * indices.size());
  for (auto range = indices.begin_intervals(); range != indices.end_intervals(); ++range)
    result.add_range(2 * *range->begin(), 2 * range->last() + 2);
  result.compress();
  return result;
}
} // namespace

template <int dim>
PhaseUnknowns<dim>::PhaseUnknowns(const PhaseMesh<dim> &mesh)
    : constraints{mesh.constraints, LocalConstraints(mesh.spaces, pressure_block, 2)}, mesh(mesh),
      layout(mesh.spaces.make_vector())
{
  const auto single = layout.block(pressure_block).get_partitioner();
  pressures.owned = doubled(single->locally_owned_range());
  layout.block(pressure_block)
      .reinit(pressures.owned, doubled(single->ghost_indices()), mesh.communicator());
  layout.collect_sizes();

  const Utilities::MPI::Partitioner &both = *layout.block(pressure_block).get_partitioner();
  IndexSet known = pressures.owned;
  known.add_indices(both.ghost_indices());
  pressures.constraints.reinit(known);
  for (const auto &[row, column, weight] : constraints[pressure_block].masters())
  {
    pressures.constraints.add_line(both.local_to_global(row));
    pressures.constraints.add_entry(both.local_to_global(row), both.local_to_global(column),
                                    weight);
  }
  pressures.constraints.close();
  for (const PhaseCell<dim> &cell : mesh.cells)
    pressures.cells.push_back(pressure_indices(places(cell, 2)[pressure_block]));
}

template <int dim>
CellPlaces PhaseUnknowns<dim>::places(const PhaseCell<dim> &cell, const unsigned int fluid) const
{
  CellPlaces result;
  result[velocity_block].resize(dim * cell.nodes.size());
  for (unsigned int i = 0; i < result[velocity_block].size(); ++i)
    result[velocity_block][i] = cell.nodes[i / dim] + i % dim;
  for (const unsigned int phase : {0, 1})
    for (const unsigned int place : cell.pressures)
      if (fluid != 1 - phase)
        result[pressure_block].push_back(2 * place + phase);
  return result;
}

template <int dim>
Indices PhaseUnknowns<dim>::pressure_indices(const Places &places) const
{
  Indices indices;
  for (const unsigned int place : places)
    indices.push_back(layout.block(pressure_block).get_partitioner()->local_to_global(place));
  return indices;
}

template <int dim>
FlowVector PhaseUnknowns<dim>::joined(const FlowVector &first, const FlowVector &second) const
{
  FlowVector result = make_vector();
  result.block(velocity_block).copy_locally_owned_data_from(first.block(velocity_block));
  FieldVector &pressure = result.block(pressure_block);
  for (unsigned int place = 0; place < pressure.locally_owned_size(); ++place)
    pressure.local_element(place) =
        (place % 2 == 0 ? first : second).block(pressure_block).local_element(place / 2);
  return result;
}

template <int dim>
std::array<FlowVector, 2> PhaseUnknowns<dim>::split(const FlowVector &vector) const
{
  std::array<FlowVector, 2> flows{mesh.spaces.make_vector(), mesh.spaces.make_vector()};
  const FieldVector &pressure = vector.block(pressure_block);
  for (unsigned int place = 0; place < pressure.locally_owned_size(); ++place)
    flows[place % 2].block(pressure_block).local_element(place / 2) = pressure.local_element(place);
  for (FlowVector &flow : flows)
  {
    flow.block(velocity_block).copy_locally_owned_data_from(vector.block(velocity_block));
    flow.update_ghost_values();
  }
  return flows;
}

template class PhaseUnknowns<2>;
template class PhaseUnknowns<3>;
} // namespace slipflow::internal
