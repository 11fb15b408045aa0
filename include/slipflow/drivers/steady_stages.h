#pragma once

#include <slipflow/drivers/steady_solver.h>
#include <slipflow/solvers/continuation.h>

namespace slipflow::internal
{
/// "regularization 0.001 and density 2", for messages.
std::string describe(const OperatingPoint &point);

/// Takes a steady flow from one operating point to the next. It keeps the last state that
/// converged, prints the table of the stages, and words the failures. All functions are collective.
template <int dim>
class SteadyStages
{
public:
  SteadyStages(FlowSystem<dim> &system, const SolverSettings &settings, FlowVector &solution,
               Log &log, StateListener listener)
      : newton(system, log), system(system), point(system.operating_point), settings(settings),
        solution(solution), log(log), listener(std::move(listener))
  {
  }

  SolverWork work() const;
  /// A function that tells the listener of the present state.
  std::function<void()> offer(WarmStart::Kind kind);
  void print_header();
  NewtonControl control_for(bool rough) const;
  /// Solve at `target`, from the last state. If that fails, keep the state and set `reason`.
  /// Stokes flow minimizes a convex energy, so Newton's line search reaches it from afar.
  bool attempt(OperatingPoint target, bool rough);
  /// As attempt(), but throws a ConvergenceError.
  void require(OperatingPoint target, bool rough);
  /// Follow a path, or throw a ConvergenceError that says `where` and gives the `advice`.
  void follow(const Path &path, const std::string &where, const std::string &advice);
  /// Throws a ConvergenceError if the load drives a rigid motion that nothing resists.
  void check_equilibrium();
  /// Solve the last state to the full tolerance, since those on the way are rough.
  void polish();
  /// Keep the last state, and throw a ConvergenceError.
  [[noreturn]] void stop(const std::string &where, const std::string &why);
  /// A function that prints a row of the table.
  std::function<void(const NewtonResult &)> reporter();

  Newton newton;
  /// Whether the solution has converged at the system's operating point.
  bool has_state = false;
  /// Why the last attempt() failed.
  std::string reason;
  /// After a ConvergenceError, what the solution is.
  std::string kept_state;

private:
  /// The operating point, with the Weissenberg number of an elastic flow.
  std::string describe_state() const;

  std::string explain(NewtonResult::Status status) const;
  void report(const NewtonResult &result);

  FlowSystem<dim> &system;
  OperatingPoint &point;
  const SolverSettings &settings;
  FlowVector &solution;
  Log &log;
  StateListener listener;
  unsigned int reported_iterations = 0;
};
} // namespace slipflow::internal
