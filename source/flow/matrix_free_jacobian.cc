#include <slipflow/flow/diagonals.h>
#include <slipflow/flow/jacobian.h>
#include <slipflow/flow/linear_velocity.h>
#include <slipflow/flow/local_constraints.h>
#include <slipflow/flow/node_blocks.h>
#include <slipflow/flow/schur_terms.h>
#include <slipflow/flow/upwinding.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
class MatrixFreeJacobian : public Jacobian<dim>, MatrixFreeOperator
{
public:
  MatrixFreeJacobian(const FlowModel<dim> &model, const Spaces<dim> &spaces,
                     SaddlePointSystem &system)
      : cells(model, spaces), coarse(spaces, [this](const CellMatrixVisitor &visit)
                                     { cells.for_each_linear_matrix(visit); }),
        schur(spaces, system.schur), constraints{LocalConstraints(spaces, velocity_block),
                                                 LocalConstraints(spaces, pressure_block)},
        whole(spaces.make_vector())
  {
    system.matrix_free = this;
    system.coarse_level = &coarse;
    degree = spaces.degree_range().second;
  }

  void update(const FlowState<dim> &state, Linearization<dim> &linearization) override
  {
    // In Newtonian Stokes flow, only the boundary terms depend on the solution.
    const OperatingPoint &point = state.operating_point;
    const double viscosity = !point.has_inertia() && point.rate_scale == 0 ? point.viscosity : 0;
    const bool is_kept = std::exchange(stokes_viscosity, viscosity) == viscosity && viscosity > 0;
    const Cells pass = is_kept ? Cells::at_boundary : Cells::all;

    Blocks blocks;
    blocks.fill(zero_like(whole.block(velocity_block)));
    if (!is_kept)
      bulk_blocks = blocks;
    schur.begin(point, pass);
    peclet_number = 0;
    for_each_cell(state, pass,
                  [&](CellFlow<dim> &flow)
                  {
                    linearization.adjust(flow);
                    schur.add(flow);
                    if (!is_kept)
                    {
                      cells.set_interior(flow);
                      NodeBlocks<dim>::add(flow.indices, bulk_diagonal_blocks(flow), bulk_blocks);
                    }
                    if (point.density > 0)
                      peclet_number = std::max(peclet_number, Upwinding<dim>(flow).peclet_number());
                    if (flow.boundary.empty())
                      return;
                    cells.set_boundary(flow);
                    NodeBlocks<dim>::add(flow.indices, boundary_diagonal_blocks(flow), blocks);
                  });
    schur.finish();
    peclet_number = Utilities::MPI::max(peclet_number, state.spaces.communicator());

    for (unsigned int j = 0; j < dim; ++j)
    {
      if (!is_kept)
        constraints[velocity_block].condense_diagonal(bulk_blocks[j]);
      constraints[velocity_block].condense_diagonal(blocks[j]);
      blocks[j] += bulk_blocks[j];
    }
    node_blocks.invert(blocks);
  }

  double diagonal(const unsigned int place) const override { return node_blocks.diagonal(place); }

private:
  using Blocks = typename NodeBlocks<dim>::Columns;

  void apply(FlowVector &result, const FlowVector &vector) const override
  {
    for (const unsigned int block : {velocity_block, pressure_block})
      constraints[block].distribute(whole.block(block), vector.block(block));
    result = 0;
    cells.apply(result, whole);
    for (const unsigned int block : {velocity_block, pressure_block})
      constraints[block].condense(result.block(block));
  }

  void apply_velocity_block(FieldVector &result, const FieldVector &vector) const override
  {
    constraints[velocity_block].distribute(whole.block(velocity_block), vector);
    result = 0;
    cells.apply_velocity_block(result, whole.block(velocity_block));
    constraints[velocity_block].condense(result);
  }

  void relax(FieldVector &solution, FieldVector &step, const double momentum, const double factor,
             const FieldVector &right_hand_side, const FieldVector *const product) const override
  {
    node_blocks.relax(solution, step, momentum, factor, right_hand_side, product);
  }

  BatchedCells<dim> cells;
  LinearVelocity<dim> coarse;
  SchurAssembler<dim> schur;
  std::array<LocalConstraints, 2> constraints;
  /// Above 0 if the bulk terms are those of Newtonian Stokes flow.
  double stokes_viscosity = 0;
  Blocks bulk_blocks;
  NodeBlocks<dim> node_blocks;
  /// The vector that is multiplied, with its ghost and constrained entries.
  mutable FlowVector whole;
};
} // namespace

template <int dim>
std::unique_ptr<Jacobian<dim>> make_matrix_free_jacobian(const FlowModel<dim> &model,
                                                         const Spaces<dim> &spaces,
                                                         SaddlePointSystem &system)
{
  return std::make_unique<MatrixFreeJacobian<dim>>(model, spaces, system);
}

template std::unique_ptr<Jacobian<2>>
make_matrix_free_jacobian(const FlowModel<2> &, const Spaces<2> &, SaddlePointSystem &);
template std::unique_ptr<Jacobian<3>>
make_matrix_free_jacobian(const FlowModel<3> &, const Spaces<3> &, SaddlePointSystem &);
} // namespace slipflow::internal
