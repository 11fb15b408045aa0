#include <slipflow/solvers/continuation.h>

#include <gtest/gtest.h>

namespace slipflow::internal
{
namespace
{
/// One equation f(x, t) = 0.
class ScalarEquation : public NonlinearSystem
{
public:
  ScalarEquation(std::function<double(double, double)> function, const double start)
      : function(std::move(function)), log(MPI_COMM_SELF, nullptr), newton(*this, log),
        unknown(std::vector<types::global_dof_index>{1, 0})
  {
    unknown[0] = start;
  }

  double evaluate(FlowVector &residual, const FlowVector &solution) override
  {
    residual[0] = function(solution[0], parameter);
    return std::abs(residual[0]);
  }

  double target(const FlowVector & /*solution*/, const double tolerance) const override
  {
    return tolerance;
  }

  bool linearize(const FlowVector &solution) override
  {
    slope =
        (function(solution[0] + 1e-6, parameter) - function(solution[0] - 1e-6, parameter)) / 2e-6;
    return slope != 0;
  }

  double solve(FlowVector &step, const FlowVector &residual, double /*reduction*/) override
  {
    step[0] = -residual[0] / slope;
    return 0;
  }

  double size(const FlowVector &solution) const override { return std::abs(solution[0]); }
  bool is_monotone() const override { return monotone; }

  NewtonResult::Status follow(const bool has_branches)
  {
    const Path path{
        [&](const double t) { parameter = t; }, [](const NewtonResult &) {}, has_branches, {}};
    return follow_path(*this, newton, path, unknown);
  }

  std::function<double(double, double)> function;
  Log log;
  Newton newton;
  FlowVector unknown;
  double parameter = 0;
  double slope = 0;
  bool monotone = false;
};
} // namespace

TEST(NonlinearSolvers, LineSearchFindsTheRootOfASaturatingFunction)
{
  // Like Tresca friction: the whole Newton step overshoots by a factor of a million.
  ScalarEquation equation([](const double x, double) { return x / std::hypot(x, 1.) - 0.6; }, 1e3);
  equation.monotone = true;
  EXPECT_EQ(equation.newton.solve(equation.unknown, {}).status, NewtonResult::converged);
  EXPECT_NEAR(equation.unknown[0], 0.75, 1e-9);
}

TEST(NonlinearSolvers, NoRootIsNoConvergence)
{
  for (const auto &function :
       std::vector<std::function<double(double, double)>>{
           [](const double x, double) { return x * x + 1; },
           [](double, double) { return std::numeric_limits<double>::infinity(); }})
  {
    ScalarEquation equation(function, 3);
    EXPECT_NE(equation.newton.solve(equation.unknown, {}).status, NewtonResult::converged);
  }
}

TEST(NonlinearSolvers, ContinuationStaysOnItsBranchWhereALeapWouldNot)
{
  // The roots are 3 + 1.7 t² + j for whole j.
  const auto comb = [](const double x, const double t)
  { return std::sin(numbers::PI * (x - 3 - 1.7 * t * t)); };
  ScalarEquation leaping(comb, 3);
  EXPECT_EQ(leaping.follow(false), NewtonResult::converged);
  EXPECT_GT(std::abs(leaping.unknown[0] - 4.7), 0.9);

  ScalarEquation careful(comb, 3);
  EXPECT_EQ(careful.follow(true), NewtonResult::converged);
  EXPECT_NEAR(careful.unknown[0], 4.7, 1e-9);
}

TEST(NonlinearSolvers, ContinuationStopsAtAFold)
{
  // The lower branch of this S ends at t = 1/2 and x = 4, where an upper one goes on.
  ScalarEquation equation([](const double x, const double t)
                          { return std::pow(x - 5, 3) - 3 * (x - 5) + 2 - 8 * t; },
                          3);
  EXPECT_NE(equation.follow(true), NewtonResult::converged);
  EXPECT_NEAR(equation.parameter, 0.495, 0.005);
  EXPECT_LT(equation.unknown[0], 4);
  EXPECT_NEAR(equation.function(equation.unknown[0], equation.parameter), 0, 1e-5);
}
} // namespace slipflow::internal
