#include <slipflow/base/collective.h>
#include <slipflow/flow/assembly.h>
#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/preconditioner_terms.h>
#include <slipflow/flow/rigid_motions.h>

namespace slipflow::internal
{
namespace
{
/// Add a cell matrix that belongs to one diagonal block.
template <int dim>
void add_to_block(const FlowState<dim> &state, const CellFlow<dim> &flow, const unsigned int block,
                  const FullMatrix<double> &local, FlowMatrix &global)
{
  const auto first =
      block == velocity_block ? flow.indices.begin() : flow.indices.end() - local.m();
  const std::vector<types::global_dof_index> indices(first, first + local.m());
  state.spaces.constraints.distribute_local_to_global(local, indices, global);
}

/// The block terms that change with the state, over one pass through the cells.
template <int dim>
class BlockTermsUpdate
{
public:
  BlockTermsUpdate(const FlowState<dim> &state, const CoarseVelocity<dim> *coarse,
                   BlockTerms &terms)
      : state(state), coarse(coarse), terms(terms)
  {
    if (coarse != nullptr)
      terms.coarse_velocity = 0;
    terms.has_inertia = state.operating_point.density > 0;
    terms.pressure_mass = 0;
    if (!terms.has_inertia)
      return;
    terms.pressure_transport = 0;
    if (terms.upwinded_velocity.n_block_rows() == 0)
      state.spaces.reinit_matrix(terms.upwinded_velocity, Blocks::velocity);
    terms.upwinded_velocity = 0;
  }

  void add(const CellFlow<dim> &flow, const FullMatrix<double> &jacobian)
  {
    drag.add(flow);
    volume += flow.volume;
    add_to_block(state, flow, pressure_block, pressure_mass(flow), terms.pressure_mass);
    if (!terms.has_inertia)
    {
      add_coarse(flow, jacobian);
      return;
    }
    add_to_block(state, flow, pressure_block, pressure_transport(flow), terms.pressure_transport);
    const FullMatrix<double> upwinded = upwinded_velocity_block(flow, jacobian);
    add_to_block(state, flow, velocity_block, upwinded, terms.upwinded_velocity);
    add_coarse(flow, upwinded);
  }

  void finish()
  {
    terms.wall_drag =
        drag.total(state.operating_point.viscosity, volume, state.spaces.communicator());
    terms.pressure_mass.compress(VectorOperation::add);
    if (coarse != nullptr)
      terms.coarse_velocity.compress(VectorOperation::add);
    if (!terms.has_inertia)
      return;
    terms.pressure_transport.compress(VectorOperation::add);
    terms.upwinded_velocity.compress(VectorOperation::add);
  }

private:
  void add_coarse(const CellFlow<dim> &flow, const FullMatrix<double> &local)
  {
    if (coarse != nullptr)
      coarse->add_cell(flow.cell, local, terms.coarse_velocity);
  }

  const FlowState<dim> &state;
  const CoarseVelocity<dim> *coarse;
  BlockTerms &terms;
  WallDrag drag;
  double volume = 0;
};
} // namespace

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
  const double viscosity = state.operating_point.viscosity;
  FlowVector scales = state.spaces.make_vector();
  const auto add_squares = [&](const CellFlow<dim> &flow)
  {
    Vector<double> local(flow.indices.size());
    for (const FlowPoint<dim> &point : flow.interior)
    {
      const unsigned int n_velocities = point.n_velocity_unknowns();
      for (unsigned int i = 0; i < n_velocities; ++i)
        local[i] +=
            point.weight * viscosity * point.velocity_shape_gradients[i / dim].norm_square();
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
void prepare_block_terms(const FlowState<dim> &state, const CoarseVelocity<dim> *coarse,
                         BlockTerms &terms)
{
  terms.has_coarse_level = coarse != nullptr;
  if (coarse != nullptr)
  {
    coarse->spaces.reinit_matrix(terms.coarse_velocity, Blocks::velocity);
    coarse->make_prolongation(terms.prolongation);
  }
  terms.rigid_motions = rigid_motions(coarse != nullptr ? coarse->spaces : state.spaces);
  terms.dimension = dim;
  for (FlowMatrix *matrix :
       {&terms.pressure_mass, &terms.pressure_laplacian, &terms.pressure_transport})
    state.spaces.reinit_matrix(*matrix, Blocks::pressure);

  const auto add_cell = [&](const CellFlow<dim> &flow) {
    add_to_block(state, flow, pressure_block, pressure_laplacian(flow), terms.pressure_laplacian);
  };
  for_each_cell(state, Cells::all, add_cell);
  terms.pressure_laplacian.compress(VectorOperation::add);
}

template <int dim>
void assemble_jacobian(const FlowState<dim> &state, Linearization<dim> &linearization,
                       const CoarseVelocity<dim> *coarse, SaddlePointSystem &system)
{
  system.jacobian = 0;
  std::optional<BlockTermsUpdate<dim>> update;
  if (system.block_terms)
    update.emplace(state, coarse, *system.block_terms);

  FullMatrix<double> local;
  const auto add_cell = [&](CellFlow<dim> &flow)
  {
    linearization.adjust(flow);
    local.reinit(flow.indices.size(), flow.indices.size());
    add_bulk_jacobian(flow, local);
    add_boundary_jacobian(flow, local);
    if (system.is_transposed)
      local.copy_transposed(FullMatrix<double>(local));
    state.spaces.constraints.distribute_local_to_global(local, flow.indices, system.jacobian);
    if (update)
      update->add(flow, local);
  };
  for_each_cell(state, Cells::all, add_cell);

  system.jacobian.compress(VectorOperation::add);
  if (update)
    update->finish();
}

template Vector<double> cell_residual(const CellFlow<2> &);
template Vector<double> cell_residual(const CellFlow<3> &);
template bool assemble_residual(const FlowState<2> &, FlowVector &, std::string &);
template bool assemble_residual(const FlowState<3> &, FlowVector &, std::string &);
template FlowVector assemble_scales(const FlowState<2> &);
template FlowVector assemble_scales(const FlowState<3> &);
template void prepare_block_terms(const FlowState<2> &, const CoarseVelocity<2> *, BlockTerms &);
template void prepare_block_terms(const FlowState<3> &, const CoarseVelocity<3> *, BlockTerms &);
template void assemble_jacobian(const FlowState<2> &, Linearization<2> &, const CoarseVelocity<2> *,
                                SaddlePointSystem &);
template void assemble_jacobian(const FlowState<3> &, Linearization<3> &, const CoarseVelocity<3> *,
                                SaddlePointSystem &);
} // namespace slipflow::internal
