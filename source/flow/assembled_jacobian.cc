#include <slipflow/flow/boundary_terms.h>
#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/jacobian.h>
#include <slipflow/flow/quadratic_velocity.h>
#include <slipflow/flow/rigid_motions.h>
#include <slipflow/flow/schur_terms.h>
#include <slipflow/flow/stabilization.h>
#include <slipflow/flow/upwinding.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
class AssembledJacobian : public Jacobian<dim>
{
public:
  AssembledJacobian(const Spaces<dim> &spaces, const LinearMethod method, SaddlePointSystem &system)
      : spaces(spaces), system(system)
  {
    spaces.reinit_matrix(system.jacobian, Blocks::all_but_pressure);
    if (method == LinearMethod::direct)
      return;
    schur.emplace(spaces, system.schur);
    if (spaces.degree_range().second > 2)
      system.coarse_level = &coarse.emplace(spaces);
    else
      system.rigid_motions = rigid_motions<dim>(spaces.triangulation, spaces.node_positions());
  }

  void update(const FlowState<dim> &state, Linearization<dim> &linearization) override
  {
    const bool upwinds = schur && system.has_inertia;
    if (upwinds && system.upwinded_velocity.n_block_rows() == 0)
      spaces.reinit_matrix(system.upwinded_velocity, Blocks::velocity);
    std::vector<FlowMatrix *> matrices{&system.jacobian};
    if (upwinds)
      matrices.push_back(&system.upwinded_velocity);
    if (coarse)
      matrices.push_back(&coarse->matrix);

    for (FlowMatrix *matrix : matrices)
      *matrix = 0;
    if (schur)
      schur->begin(state.operating_point, Cells::all);
    for_each_cell(state, Cells::all,
                  [&](CellFlow<dim> &flow)
                  {
                    linearization.adjust(flow);
                    add_cell(flow, upwinds);
                  });
    if (state.extra_terms != nullptr)
    {
      const FlowVector ghosted = with_ghosts(state.solution);
      for (FlowMatrix *matrix : matrices)
        if (!coarse || matrix != &coarse->matrix)
          state.extra_terms->add_jacobian(ghosted.block(velocity_block),
                                          matrix->block(velocity_block, velocity_block));
    }
    for (FlowMatrix *matrix : matrices)
      matrix->compress(VectorOperation::add);
    if (schur)
      schur->finish();
  }

  double diagonal(const unsigned int place) const override
  {
    return system.jacobian.block(velocity_block, velocity_block)
        .diag_element(spaces.owned_unknowns(velocity_block).nth_index_in_set(place));
  }

private:
  void add_cell(CellFlow<dim> &flow, const bool upwinds)
  {
    flow.compute_shapes();
    FullMatrix<double> local(flow.indices.size());
    add_bulk_jacobian(flow.interior, flow.operating_point, local);
    add_boundary_jacobian(flow, local);
    // Multigrid does without the stabilization.
    FullMatrix<double> whole = local;
    add_stabilization_jacobian(flow, whole);
    if (system.is_transposed)
      for (FullMatrix<double> *matrix : {&local, &whole})
        matrix->copy_transposed(FullMatrix<double>(*matrix));
    spaces.constraints.distribute_local_to_global(whole, flow.indices, system.jacobian);

    if (schur)
      schur->add(flow);
    if (upwinds)
    {
      local = Upwinding<dim>(flow).velocity_block(local);
      spaces.constraints.distribute_local_to_global(
          local, Indices(flow.indices.begin(), flow.indices.begin() + local.m()),
          system.upwinded_velocity);
    }
    if (coarse)
      coarse->add_cell(flow.cell, local);
  }

  const Spaces<dim> &spaces;
  SaddlePointSystem &system;
  /// Absent if the solver is direct.
  std::optional<SchurAssembler<dim>> schur;
  std::optional<QuadraticVelocity<dim>> coarse;
};
} // namespace

template <int dim>
std::unique_ptr<Jacobian<dim>> make_assembled_jacobian(const Spaces<dim> &spaces,
                                                       const LinearMethod method,
                                                       SaddlePointSystem &system)
{
  return std::make_unique<AssembledJacobian<dim>>(spaces, method, system);
}

template std::unique_ptr<Jacobian<2>> make_assembled_jacobian(const Spaces<2> &, LinearMethod,
                                                              SaddlePointSystem &);
template std::unique_ptr<Jacobian<3>> make_assembled_jacobian(const Spaces<3> &, LinearMethod,
                                                              SaddlePointSystem &);
} // namespace slipflow::internal
