#include <slipflow/solvers/block_preconditioner.h>
#include <slipflow/solvers/linear_solver.h>
#include <slipflow/solvers/mumps.h>

#include <deal.II/lac/solver_gmres.h>

namespace slipflow::internal
{
namespace
{
struct Operator
{
  std::function<void(FlowVector &, const FlowVector &)> vmult;
};

/// Gives up once a whole restart cycle has hardly reduced the residual.
class StagnationControl : public SolverControl
{
public:
  using SolverControl::SolverControl;

  State check(const unsigned int step, const double residual) override
  {
    const State state = SolverControl::check(step, residual);
    if (state != iterate || step < next_review)
      return state;
    next_review = step + LinearSolver::basis_size;
    return residual > 0.7 * std::exchange(reviewed_residual, residual) ? failure : iterate;
  }

private:
  unsigned int next_review = 0;
  double reviewed_residual = std::numeric_limits<double>::max();
};
} // namespace

void divide(FlowVector &vector, const FlowVector &divisors)
{
  for (const unsigned int block : {velocity_block, pressure_block})
    std::transform(vector.block(block).begin(), vector.block(block).end(),
                   divisors.block(block).begin(), vector.block(block).begin(), std::divides<>());
}

LinearSolver::LinearSolver(const SaddlePointSystem &system, const LinearMethod method)
    : system(system), method(method)
{
}

bool LinearSolver::update()
{
  if (!preconditioner)
    preconditioner = method == LinearMethod::direct ? make_mumps_preconditioner(system)
                                                    : make_block_preconditioner(system);
  return preconditioner->update();
}

double LinearSolver::solve(FlowVector &solution, const FlowVector &right_hand_side,
                           const double reduction)
{
  // Only the residuals are scaled: with right preconditioning, the units of the unknowns do
  // not matter.
  const Operator matrix{[&](FlowVector &result, const FlowVector &vector)
                        {
                          system.apply_jacobian(result, vector);
                          system.null_space.project_residual(result);
                          divide(result, system.scales);
                        }};
  FlowVector unscaled = zero_like(right_hand_side);
  const Operator inverse{[&](FlowVector &result, const FlowVector &vector)
                         {
                           unscaled = vector;
                           unscaled.scale(system.scales);
                           preconditioner->apply(result, unscaled);
                           system.null_space.project_solution(result);
                         }};

  FlowVector scaled = right_hand_side;
  system.null_space.project_residual(scaled);
  divide(scaled, system.scales);
  const double initial_norm = scaled.l2_norm();
  solution = 0;
  if (initial_norm == 0)
    return 0;

  StagnationControl control(method == LinearMethod::direct ? 20 : 2000, reduction * initial_norm);
  try
  {
    PrimitiveVectorMemory<FlowVector> memory;
    SolverFGMRES<FlowVector> gmres(control, memory,
                                   SolverFGMRES<FlowVector>::AdditionalData(basis_size));
    gmres.solve(matrix, solution, scaled, inverse);
  }
  catch (const SolverControl::NoConvergence &)
  {
    // The caller judges by the factor reached.
  }
  iterations += control.last_step();

  // GMRES's own estimate is not to be trusted on a nearly singular matrix.
  matrix.vmult(unscaled, solution);
  unscaled -= scaled;
  return unscaled.l2_norm() / initial_norm;
}
} // namespace slipflow::internal
