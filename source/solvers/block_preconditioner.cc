#include <slipflow/solvers/block_preconditioner.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace slipflow::internal
{
namespace
{
const FieldMatrix &pressure_part(const FlowMatrix &matrix)
{
  return matrix.block(pressure_block, pressure_block);
}

/// Smoothed aggregation with symmetric Gauss-Seidel, and a direct solver at the bottom.
Teuchos::ParameterList multigrid_parameters()
{
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("initialize random seed", true);
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("coarse: max size", 500);
  return parameters;
}

class BlockPreconditioner : public Preconditioner
{
public:
  explicit BlockPreconditioner(const SaddlePointSystem &system)
      : system(system), terms(*system.block_terms),
        velocity_residual(zero_like(system.scales.block(velocity_block))),
        mass_solution(zero_like(system.scales.block(pressure_block))), transported(mass_solution)
  {
    for (const FieldVector &motion : terms.rigid_motions)
      near_null_space.insert(near_null_space.end(), motion.begin(), motion.end());
    // ML takes a null pointer, which an empty rank would pass, for a missing argument.
    near_null_space.push_back(0);

    laplace_multigrid.initialize(pressure_part(terms.pressure_laplacian), multigrid_parameters());
  }

  bool update() override
  {
    FieldVector &inverse_diagonal = mass_jacobi.get_vector();
    inverse_diagonal.reinit(mass_solution);
    for (const types::global_dof_index row : inverse_diagonal.locally_owned_elements())
      inverse_diagonal(row) = 1 / pressure_part(terms.pressure_mass).diag_element(row);

    Teuchos::ParameterList parameters = multigrid_parameters();
    parameters.set("PDE equations", static_cast<int>(terms.dimension));
    parameters.set("null space: type", "pre-computed");
    parameters.set("null space: dimension", static_cast<int>(terms.rigid_motions.size()));
    parameters.set("null space: vectors", near_null_space.data());
    parameters.set("smoother: sweeps", 1);
    if (terms.has_inertia)
    {
      // Transport dominates on the coarse levels, where Gauss-Seidel then diverges.
      parameters.set("smoother: type", "ILU");
      parameters.set("eigen-analysis: type", "power-method");
    }
    const FlowMatrix &matrix = terms.has_inertia ? terms.upwinded_velocity : system.jacobian;
    velocity_multigrid.initialize(matrix.block(velocity_block, velocity_block), parameters);
    return true;
  }

  void apply(FlowVector &result, const FlowVector &residual) const override
  {
    apply_inverse_schur(result.block(pressure_block), residual.block(pressure_block));
    result.block(pressure_block) *= -1;

    system.jacobian.block(velocity_block, pressure_block)
        .vmult(velocity_residual, result.block(pressure_block));
    velocity_residual.sadd(-1, residual.block(velocity_block));
    velocity_multigrid.vmult(result.block(velocity_block), velocity_residual);
  }

private:
  /// S⁻¹ ≈ 2 M⁻¹ + A⁻¹ (K M⁻¹ + α) for the pressure's mass matrix M, Laplacian A and transport K.
  /// The term with the wall drag α takes care of the slow pressure modes along a long pipe.
  void apply_inverse_schur(FieldVector &result, const FieldVector &residual) const
  {
    mass_solution = 0;
    ReductionControl control(200, 0, 1e-2);
    SolverCG<FieldVector>(control).solve(pressure_part(terms.pressure_mass), mass_solution,
                                         residual, mass_jacobi);
    transported.equ(terms.wall_drag, residual);
    if (terms.has_inertia)
      pressure_part(terms.pressure_transport).vmult_add(transported, mass_solution);
    laplace_multigrid.vmult(result, transported);
    result.add(2, mass_solution);
  }

  const SaddlePointSystem &system;
  const BlockTerms &terms;
  std::vector<double> near_null_space;
  TrilinosWrappers::PreconditionAMG velocity_multigrid;
  TrilinosWrappers::PreconditionAMG laplace_multigrid;
  DiagonalMatrix<FieldVector> mass_jacobi;
  mutable FieldVector velocity_residual;
  mutable FieldVector mass_solution;
  mutable FieldVector transported;
};
} // namespace

std::unique_ptr<Preconditioner> make_block_preconditioner(const SaddlePointSystem &system)
{
  return std::make_unique<BlockPreconditioner>(system);
}
} // namespace slipflow::internal
