#include <slipflow/solvers/null_space.h>

namespace slipflow::internal
{
void NullSpace::add(FlowVector mode, FlowVector weights)
{
  project_solution(mode);
  project_residual(weights);
  weights /= weights * mode;
  modes_and_weights.emplace_back(mode, weights);
}

void NullSpace::project_solution(FlowVector &solution) const
{
  for (const auto &[mode, weights] : modes_and_weights)
    solution.add(-(weights * solution), mode);
}

void NullSpace::project_residual(FlowVector &residual) const
{
  for (const auto &[mode, weights] : modes_and_weights)
    residual.add(-(mode * residual), weights);
}
} // namespace slipflow::internal
