#include <slipflow/preconditioners/velocity_multigrid.h>

#include <ml_MultiLevelPreconditioner.h>

namespace slipflow::internal
{
Teuchos::ParameterList multigrid_parameters()
{
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("initialize random seed", true);
  // Aggregates may span ranks on the coarse levels, so that those shrink on any number of ranks.
  parameters.set("aggregation: type", "Uncoupled-MIS");
  parameters.set("coarse: max size", 500);
  return parameters;
}

VelocityMultigrid::VelocityMultigrid(const SaddlePointSystem &system) : system(system)
{
  if (!system.make_coarse_levels)
    return;
  defect.reinit(system.scales.block(velocity_block));
  if (system.matrix_free != nullptr)
    chebyshev.emplace(*system.matrix_free, defect);
  else
    correction.reinit(defect);
}

const FieldMatrix &VelocityMultigrid::fine_matrix() const
{
  return (system.has_inertia ? system.upwinded_velocity : system.jacobian)
      .block(velocity_block, velocity_block);
}

bool VelocityMultigrid::update()
{
  if (!system.make_coarse_levels)
  {
    aggregate();
    return true;
  }
  if (chebyshev)
    chebyshev->estimate_spectrum();
  else
  {
    Teuchos::ParameterList one_level = multigrid_parameters();
    one_level.set("max levels", 1);
    one_level.set("coarse: type", "symmetric Gauss-Seidel");
    one_level.set("coarse: sweeps", 2);
    gauss_seidel.initialize(fine_matrix(), one_level);
  }
  is_local = chebyshev && system.matrix_free->is_local;
  if (is_local)
    return true;
  if (!coarse_levels)
    coarse_levels = system.make_coarse_levels();
  return coarse_levels->update(system.scales.block(velocity_block));
}

void VelocityMultigrid::aggregate()
{
  near_null_space.clear();
  for (const FieldVector &motion : system.rigid_motions)
    near_null_space.insert(near_null_space.end(), motion.begin(), motion.end());
  // ML takes a null pointer, which an empty rank would pass, for a missing argument.
  near_null_space.push_back(0);
  Teuchos::ParameterList parameters = multigrid_parameters();
  parameters.set("PDE equations", static_cast<int>(system.n_components));
  parameters.set("null space: type", "pre-computed");
  parameters.set("null space: dimension", static_cast<int>(system.rigid_motions.size()));
  parameters.set("null space: vectors", near_null_space.data());
  // With a V-cycle, each further level costs iterations.
  parameters.set("prec type", "MGW");
  parameters.set("smoother: sweeps", 1);

  if (system.has_inertia)
  {
    // Transport dominates on the coarse levels, where Gauss-Seidel then diverges.
    parameters.set("smoother: type", "ILU");
    parameters.set("eigen-analysis: type", "power-method");
  }
  algebraic.initialize(fine_matrix(), parameters);
}

void VelocityMultigrid::compute_defect(const FieldVector &result, const FieldVector &residual) const
{
  if (chebyshev)
    system.matrix_free->apply_velocity_block(defect, result);
  else
    fine_matrix().vmult(defect, result);
  defect.sadd(-1, residual);
}

void VelocityMultigrid::smooth(FieldVector &result, const FieldVector &residual,
                               const bool from_zero) const
{
  if (chebyshev)
    chebyshev->smooth(result, residual, from_zero);
  else if (from_zero)
    gauss_seidel.vmult(result, residual);
  else
  {
    compute_defect(result, residual);
    gauss_seidel.vmult(correction, defect);
    result += correction;
  }
}

void VelocityMultigrid::apply(FieldVector &result, const FieldVector &residual) const
{
  if (is_local)
  {
    chebyshev->solve_roughly(result, residual);
    return;
  }
  if (!coarse_levels)
  {
    algebraic.vmult(result, residual);
    return;
  }

  smooth(result, residual, true);
  compute_defect(result, residual);
  coarse_levels->add_correction(result, defect);
  smooth(result, residual, false);
}
} // namespace slipflow::internal
