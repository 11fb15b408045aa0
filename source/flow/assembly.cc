#include <slipflow/base/collective.h>
#include <slipflow/flow/assembly.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/pressure_operators.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
void add_pressure_matrix(const FlowState<dim> &state, const CellFlow<dim> &flow,
                         const FullMatrix<double> &local, FlowMatrix &global)
{
  const std::vector<types::global_dof_index> indices(
      flow.indices.begin() + flow.interior[0].n_velocity_unknowns(), flow.indices.end());
  state.spaces.constraints.distribute_local_to_global(local, indices, global);
}
} // namespace

template <int dim>
bool assemble_residual(const FlowState<dim> &state, FlowVector &residual)
{
  residual = 0;
  bool failed = false;
  Vector<double> local;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  failed |= !flow.has_stress;
                  local.reinit(flow.indices.size());
                  add_bulk_residual(flow, local);
                  add_boundary_residual(flow, local);
                  state.spaces.constraints.distribute_local_to_global(local, flow.indices,
                                                                      residual);
                });
  residual.compress(VectorOperation::add);
  return !on_any_rank(failed, state.spaces.communicator());
}

template <int dim>
FlowVector assemble_scales(const FlowState<dim> &state)
{
  const double viscosity = state.model.viscosity;
  FlowVector scales = state.spaces.make_vector();
  const auto add_squares = [&](const CellFlow<dim> &flow)
  {
    Vector<double> local(flow.indices.size());
    for (const FlowPoint<dim> &point : flow.interior)
    {
      const unsigned int n_velocities = point.n_velocity_unknowns();
      for (unsigned int i = 0; i < n_velocities; ++i)
        local[i] += point.weight * viscosity * point.velocity_shape_gradients[i / dim].norm_square();
      for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
        local[n_velocities + c] += point.weight / viscosity * std::pow(point.pressure_shapes[c], 2);
    }
    scales.add(flow.indices, local);
  };
  for_each_cell(state, Cells::all, add_squares);
  scales.compress(VectorOperation::add);
  for (const unsigned int block : {velocity_block, pressure_block})
    for (double &entry : scales.block(block))
      entry = std::sqrt(entry);
  return scales;
}

template <int dim>
void prepare_matrices(const FlowState<dim> &state, SaddlePointSystem &system)
{
  state.spaces.reinit_jacobian(system.jacobian);
  for (FlowMatrix *matrix :
       {&system.pressure_mass, &system.pressure_laplacian, &system.pressure_transport})
    state.spaces.reinit_pressure_matrix(*matrix);

  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  add_pressure_matrix(state, flow, pressure_mass(flow), system.pressure_mass);
                  add_pressure_matrix(state, flow, pressure_laplacian(flow),
                                      system.pressure_laplacian);
                });
  system.pressure_mass.compress(VectorOperation::add);
  system.pressure_laplacian.compress(VectorOperation::add);
}

template <int dim>
void assemble_jacobian(const FlowState<dim> &state, SaddlePointSystem &system)
{
  system.has_inertia = state.operating_point.density > 0;
  system.jacobian = 0;
  system.pressure_transport = 0;
  FullMatrix<double> local;
  for_each_cell(
      state, Cells::all,
      [&](const CellFlow<dim> &flow)
      {
        local.reinit(flow.indices.size(), flow.indices.size());
        add_bulk_jacobian(flow, local);
        add_boundary_jacobian(flow, local);
        state.spaces.constraints.distribute_local_to_global(local, flow.indices, system.jacobian);
        add_pressure_matrix(state, flow, pressure_transport(flow), system.pressure_transport);
      });
  system.jacobian.compress(VectorOperation::add);
  system.pressure_transport.compress(VectorOperation::add);
}

template bool assemble_residual(const FlowState<2> &, FlowVector &);
template bool assemble_residual(const FlowState<3> &, FlowVector &);
template FlowVector assemble_scales(const FlowState<2> &);
template FlowVector assemble_scales(const FlowState<3> &);
template void prepare_matrices(const FlowState<2> &, SaddlePointSystem &);
template void prepare_matrices(const FlowState<3> &, SaddlePointSystem &);
template void assemble_jacobian(const FlowState<2> &, SaddlePointSystem &);
template void assemble_jacobian(const FlowState<3> &, SaddlePointSystem &);
} // namespace slipflow::internal
