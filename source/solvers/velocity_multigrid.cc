#include <slipflow/solvers/velocity_multigrid.h>

#include <ml_MultiLevelPreconditioner.h>

namespace slipflow::internal
{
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

VelocityMultigrid::VelocityMultigrid(const SaddlePointSystem &system)
    : system(system), terms(*system.block_terms),
      defect(zero_like(system.scales.block(velocity_block))), correction(defect),
      coarse_defect(zero_like(terms.rigid_motions[0])), coarse_correction(coarse_defect)
{
  for (const FieldVector &motion : terms.rigid_motions)
    near_null_space.insert(near_null_space.end(), motion.begin(), motion.end());
  // ML takes a null pointer, which an empty rank would pass, for a missing argument.
  near_null_space.push_back(0);
  if (system.matrix_free != nullptr)
    chebyshev.emplace(*system.matrix_free, defect);
}

const FieldMatrix &VelocityMultigrid::fine_matrix() const
{
  return (terms.has_inertia ? terms.upwinded_velocity : system.jacobian)
      .block(velocity_block, velocity_block);
}

void VelocityMultigrid::update()
{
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
  algebraic.initialize(terms.has_coarse_level
                           ? terms.coarse_velocity.block(velocity_block, velocity_block)
                           : fine_matrix(),
                       parameters);
  if (chebyshev)
    chebyshev->update();
  if (chebyshev || !terms.has_coarse_level)
    return;

  Teuchos::ParameterList one_level = multigrid_parameters();
  one_level.set("max levels", 1);
  one_level.set("coarse: type", "symmetric Gauss-Seidel");
  one_level.set("coarse: sweeps", 2);
  gauss_seidel.initialize(fine_matrix(), one_level);
}

void VelocityMultigrid::smooth(FieldVector &result, const FieldVector &residual) const
{
  if (chebyshev)
    chebyshev->apply(result, residual);
  else
    gauss_seidel.vmult(result, residual);
}

void VelocityMultigrid::apply(FieldVector &result, const FieldVector &residual) const
{
  if (!terms.has_coarse_level)
  {
    algebraic.vmult(result, residual);
    return;
  }
  const auto update_defect = [&]
  {
    if (chebyshev)
      system.matrix_free->apply_velocity_block(defect, result);
    else
      fine_matrix().vmult(defect, result);
    defect.sadd(-1, residual);
  };
  smooth(result, residual);
  update_defect();
  terms.prolongation.Tvmult(coarse_defect, defect);
  algebraic.vmult(coarse_correction, coarse_defect);
  terms.prolongation.vmult(correction, coarse_correction);
  result += correction;
  update_defect();
  smooth(correction, defect);
  result += correction;
}
} // namespace slipflow::internal
