#pragma once

#include <slipflow/solvers/saddle_point_system.h>

#include <memory>

namespace slipflow::internal
{
enum class LinearMethod
{
  iterative,
  /// Iterative, and without a stored Jacobian.
  matrix_free,
  direct
};

std::string describe(LinearMethod method);

/// When the direct solver takes over from the iterative one.
enum class Changeover
{
  never,
  when_failing,
  when_slow
};

/// Flexible GMRES on the scaled system, in the complement of its null space.
class LinearSolver
{
public:
  /// GMRES restarts after this many iterations, and stores twice as many vectors.
  static constexpr unsigned int basis_size = 100;

  /// Without a preconditioner, it takes the method's.
  LinearSolver(const SaddlePointSystem &system, LinearMethod method,
               std::unique_ptr<Preconditioner> preconditioner = nullptr);

  /// Follow a change of the system's entries. False if the factorization fails.
  bool update();

  /// Aim at reducing the scaled residual by the factor `reduction`; return the factor reached.
  double solve(FlowVector &solution, const FlowVector &right_hand_side, double reduction);

  /// Whether GMRES stopped short in the last solve.
  bool has_given_up() const { return gave_up; }

  /// Call update() next.
  void set_method(LinearMethod new_method);
  LinearMethod get_method() const { return method; }
  unsigned int total_iterations() const { return iterations; }

  /// In one iterative solve.
  unsigned int iteration_limit = 2000;

private:
  /// One run of GMRES from `solution`, on the scaled system. Returns its iterations.
  unsigned int iterate(FlowVector &solution, const FlowVector &right_hand_side, double target,
                       unsigned int max_iterations);
  void apply_scaled(FlowVector &result, const FlowVector &vector) const;

  const SaddlePointSystem &system;
  LinearMethod method;
  std::unique_ptr<Preconditioner> preconditioner;
  unsigned int iterations = 0;
  bool gave_up = false;
  /// Whether the preconditioner has parts from an earlier matrix.
  bool is_stale = false;
  /// In the last solve in which it had none.
  double iterations_per_digit = 0;
  /// What the stale one has cost beyond that.
  double extra_iterations = 0;
};

/// Divide entry by entry.
void divide(FlowVector &vector, const FlowVector &divisors);
} // namespace slipflow::internal
