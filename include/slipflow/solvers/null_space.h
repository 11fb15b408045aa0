#pragma once

#include <slipflow/base/linear_algebra.h>

#include <vector>

namespace slipflow::internal
{
/// The modes Z that a problem leaves undetermined, with weights C = M Z for a mass matrix M.
/// Projecting with these is the same as imposing Cᵀx = 0 by Lagrange multipliers.
class NullSpace
{
public:
  void add(FlowVector mode, FlowVector weights);

  /// x ← x − Z Cᵀx
  void project_solution(FlowVector &solution) const;

  /// r ← r − C Zᵀr
  void project_residual(FlowVector &residual) const;

private:
  /// Kept so that CᵀZ = I.
  std::vector<std::pair<FlowVector, FlowVector>> modes_and_weights;
};
} // namespace slipflow::internal
