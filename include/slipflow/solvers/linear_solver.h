#pragma once

#include <slipflow/solvers/saddle_point_system.h>

#include <memory>

namespace slipflow::internal
{
enum class LinearMethod
{
  iterative,
  /// Iterative, and without a stored Jacobian. Only MatrixFreeStokes has that.
  matrix_free,
  direct
};

/// Flexible GMRES on the scaled system, in the complement of its null space.
class LinearSolver
{
public:
  /// GMRES restarts after this many iterations, and stores twice as many vectors.
  static constexpr unsigned int basis_size = 100;

  LinearSolver(const SaddlePointSystem &system, LinearMethod method);

  /// Follow a change of the system's entries. False if the factorization fails.
  bool update();

  /// Aim at reducing the scaled residual by the factor `reduction`; return the factor reached.
  double solve(FlowVector &solution, const FlowVector &right_hand_side, double reduction);

  LinearMethod get_method() const { return method; }
  unsigned int total_iterations() const { return iterations; }

private:
  const SaddlePointSystem &system;
  LinearMethod method;
  std::unique_ptr<Preconditioner> preconditioner;
  unsigned int iterations = 0;
};

/// Divide entry by entry.
void divide(FlowVector &vector, const FlowVector &divisors);
} // namespace slipflow::internal
