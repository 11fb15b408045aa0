#include <slipflow/preconditioners/block_preconditioner.h>
#include <slipflow/preconditioners/laplace_multigrid.h>
#include <slipflow/preconditioners/velocity_multigrid.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>

namespace slipflow::internal
{
namespace
{
class BlockPreconditioner : public Preconditioner
{
public:
  explicit BlockPreconditioner(const SaddlePointSystem &system)
      : system(system), terms(system.schur), velocity_multigrid(system), laplace_multigrid(terms),
        product(zero_like(system.scales)),
        mass_solution(zero_like(system.scales.block(pressure_block))), transported(mass_solution)
  {
    if (!terms.laplacian_varies)
      laplace_multigrid.update();
  }

  bool update() override
  {
    update_pressure();
    return velocity_multigrid.update();
  }

  bool update_lightly() override
  {
    // With a stored Jacobian, multigrid reads the entries as they change.
    if (system.matrix_free == nullptr)
      return false;
    update_pressure();
    return true;
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    apply_inverse_schur(result.block(pressure_block), residual.block(pressure_block));
    result.block(pressure_block) *= -1;

    FieldVector &velocity_residual = product.block(velocity_block);
    if (system.matrix_free != nullptr)
    {
      result.block(velocity_block) = 0;
      system.matrix_free->apply(product, result);
    }
    else
      system.jacobian.block(velocity_block, pressure_block)
          .vmult(velocity_residual, result.block(pressure_block));
    velocity_residual.sadd(-1, residual.block(velocity_block));
    velocity_multigrid.apply(result.block(velocity_block), velocity_residual);
  }

private:
  void update_pressure()
  {
    if (terms.laplacian_varies)
      laplace_multigrid.update();
    FieldVector &inverse_diagonal = mass_jacobi.get_vector();
    inverse_diagonal.reinit(mass_solution);
    for (const types::global_dof_index row : inverse_diagonal.locally_owned_elements())
      inverse_diagonal(row) = 1 / terms.mass.diag_element(row);
  }

  /// S⁻¹ ≈ 2 M⁻¹ + A⁻¹ (K M⁻¹ + α) for the pressure's mass matrix M, Laplacian A and transport K.
  /// The term with the drag α takes care of the slow pressure modes along a long pipe, or in a
  /// short time step.
  void apply_inverse_schur(FieldVector &result, const FieldVector &residual) const
  {
    const FieldMatrix &transport = terms.transport;
    if (system.is_transposed && system.has_inertia)
    {
      laplace_multigrid.apply(result, residual);
      transport.Tvmult(transported, result);
      transported.add(2, residual);
      solve_mass(transported);
      result.sadd(terms.drag, mass_solution);
      return;
    }
    solve_mass(residual);
    transported.equ(terms.drag, residual);
    if (system.has_inertia)
      transport.vmult_add(transported, mass_solution);
    laplace_multigrid.apply(result, transported);
    result.add(2, mass_solution);
  }

  void solve_mass(const FieldVector &right_hand_side) const
  {
    mass_solution = 0;
    ReductionControl control(200, 0, 1e-2);
    SolverCG<FieldVector>(control).solve(terms.mass, mass_solution, right_hand_side, mass_jacobi);
  }

  const SaddlePointSystem &system;
  const SchurTerms &terms;
  VelocityMultigrid velocity_multigrid;
  LaplaceMultigrid laplace_multigrid;
  DiagonalMatrix<FieldVector> mass_jacobi;
  mutable FlowVector product;
  mutable FieldVector mass_solution;
  mutable FieldVector transported;
};
} // namespace

std::unique_ptr<Preconditioner> make_block_preconditioner(const SaddlePointSystem &system)
{
  return std::make_unique<BlockPreconditioner>(system);
}
} // namespace slipflow::internal
