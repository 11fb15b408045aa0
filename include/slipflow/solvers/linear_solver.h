#pragma once

#include <slipflow/solvers/saddle_point_system.h>

#include <functional>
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

/// When the coupled multigrid takes over from the block triangle, and the direct solver from both.
struct Changeover
{
  enum When
  {
    never,
    when_failing,
    when_slow,
    always
  };

  When coupled = never;
  When direct = never;
  /// Whether the memory would hold the larger levels for flat cells, of the block triangle and of
  /// the coupled multigrid.
  bool semicoarsens_block = true;
  bool semicoarsens_coupled = true;
};

std::string describe(LinearMethod method, const Changeover &changeover);

/// Flexible GMRES on the scaled system, in the complement of its null space.
class LinearSolver
{
public:
  /// GMRES restarts after this many iterations, and stores twice as many vectors.
  static constexpr unsigned int basis_size = 100;

  /// When an iterative solve gives up, unless it stagnates before.
  struct Patience
  {
    unsigned int iterations = 2000;
    double iterations_per_digit = std::numeric_limits<double>::infinity();
  };

  using PreconditionerFactory = std::function<std::unique_ptr<Preconditioner>()>;

  /// The factory is called at the first update, and at the first after a change of the method.
  LinearSolver(const SaddlePointSystem &system, LinearMethod method,
               PreconditionerFactory make_preconditioner);

  /// Follow a change of the system's entries. Unless the change `is_total`, costly parts of the
  /// preconditioner may be kept. False if the factorization fails.
  bool update(bool is_total = false);

  /// Improve `solution` until the scaled residual is `reduction` times that of zero. Returns the
  /// factor reached.
  double solve(FlowVector &solution, const FlowVector &right_hand_side, double reduction);

  /// The norm of a residual over the scales.
  double norm(const FlowVector &residual) const;

  /// Whether GMRES stopped short in the last solve.
  bool has_given_up() const { return gave_up; }

  /// Call update() next.
  void set_method(LinearMethod new_method);
  LinearMethod get_method() const { return method; }
  unsigned int total_iterations() const { return iterations; }

  Patience patience;

private:
  /// GMRES with restarts, from a `solution` whose `residual` is known. Both are updated. Returns
  /// the residual's norm.
  double iterate(FlowVector &solution, FlowVector &residual, const FlowVector &right_hand_side,
                 double target, const Patience &limits);

  /// Bring the elimination of the border to the present system. False if that fails.
  bool eliminate_border();
  void precondition(FlowVector &result, const FlowVector &residual) const;
  void multiply(FlowVector &result, const FlowVector &vector) const;

  const SaddlePointSystem &system;
  LinearMethod method;
  PreconditionerFactory make_preconditioner;
  std::unique_ptr<Preconditioner> preconditioner;

  BorderElimination elimination;
  /// Whether the products have the border, which they do once it is eliminated.
  bool is_bordered = false;
  unsigned int iterations = 0;
  bool gave_up = false;
  /// Whether the preconditioner has parts from an earlier matrix.
  bool is_stale = false;
  /// The rate of convergence in the last solve with a whole update.
  double iterations_per_digit = 0;
  /// The iterations that the stale preconditioner has cost beyond that rate.
  double extra_iterations = 0;
};

/// Divide the fields entry by entry.
void divide(FlowVector &vector, const FlowVector &divisors);
} // namespace slipflow::internal
