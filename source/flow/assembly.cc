#include <slipflow/base/collective.h>
#include <slipflow/flow/assembly.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/diagonals.h>

namespace slipflow::internal
{
template <int dim>
Vector<double> cell_residual(const CellFlow<dim> &flow)
{
  Vector<double> local(flow.indices.size());
  add_bulk_residual(flow, local);
  add_boundary_residual(flow, local);
  return local;
}

template <int dim>
bool assemble_residual(const FlowState<dim> &state, FlowVector &residual, std::string &fault)
{
  residual = 0;
  bool failed = false;
  std::string own_fault;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  failed |= !flow.has_stress;
                  if (own_fault.empty())
                    own_fault = flow.fault;
                  if (!flow.has_stress)
                    return;
                  state.spaces.constraints.distribute_local_to_global(cell_residual(flow),
                                                                      flow.indices, residual);
                });
  if (state.extra_terms != nullptr)
    state.extra_terms->add_residual(with_ghosts(state.solution).block(velocity_block),
                                    residual.block(velocity_block));
  residual.compress(VectorOperation::add);
  if (!on_any_rank(failed, state.spaces.communicator()))
    return true;
  if (std::string first = first_text(own_fault, state.spaces.communicator()); !first.empty())
    fault = std::move(first);
  return false;
}

template <int dim>
FlowVector assemble_scales(const FlowState<dim> &state)
{
  FlowVector scales = state.spaces.make_vector();
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow) { scales.add(flow.indices, squared_scales(flow)); });
  scales.compress(VectorOperation::add);
  for (const unsigned int block : {velocity_block, pressure_block})
    for (double &entry : scales.block(block))
      entry = std::sqrt(entry);
  return scales;
}

template <int dim>
FlowVector apply_mass(const FlowState<dim> &state)
{
  FlowVector result = state.spaces.make_vector();
  const auto add_cell = [&](const CellFlow<dim> &flow)
  {
    Vector<double> local(flow.indices.size());
    flow.integrate_interior(
        [](const FlowPoint<dim> &point) {
          return Integrand<dim>{point.velocity, {}, point.excess_pressure, {}};
        },
        local);
    state.spaces.constraints.distribute_local_to_global(local, flow.indices, result);
  };
  for_each_cell(state, Cells::all, add_cell);
  result.compress(VectorOperation::add);
  return result;
}

template Vector<double> cell_residual(const CellFlow<2> &);
template Vector<double> cell_residual(const CellFlow<3> &);
template bool assemble_residual(const FlowState<2> &, FlowVector &, std::string &);
template bool assemble_residual(const FlowState<3> &, FlowVector &, std::string &);
template FlowVector assemble_scales(const FlowState<2> &);
template FlowVector assemble_scales(const FlowState<3> &);
template FlowVector apply_mass(const FlowState<2> &);
template FlowVector apply_mass(const FlowState<3> &);
} // namespace slipflow::internal
