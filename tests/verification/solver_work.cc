#include "support/cases.h"

namespace slipflow::internal
{
namespace
{
double iterations_for(const Keys &keys)
{
  return iterations_at(Solved<2>(keys).simulation.state());
}

/// The largest count over the least.
double spread(const std::vector<double> &counts)
{
  const auto [least, largest] = std::minmax_element(counts.begin(), counts.end());
  return *largest / *least;
}
} // namespace

TEST(CoarseMeshes, LeadToTheSameFlowInFewSteps)
{
  const Keys keys = knee_flow(32) + Keys{"Fluid/Density=200", "Solver/Linear solver=iterative"};
  const Solved<2> nested(keys);
  const Solved<2> alone(keys + Keys{"Continuation/Coarse meshes first=false"});
  EXPECT_NEAR(nested["boundaries/outlet/flux"], alone["boundaries/outlet/flux"], 1e-10);
  EXPECT_NEAR(nested["boundaries/outlet/flux"], 0.0891635, 1e-6);
  EXPECT_LE(nested["last_mesh/newton_steps"], 4);
  EXPECT_GT(nested["newton_steps"], nested["last_mesh/newton_steps"]);
  EXPECT_EQ(alone["newton_steps"], alone["last_mesh/newton_steps"]);
}

TEST(CoarseMeshes, HandOnAnExactFlowUnchanged)
{
  const Solved<2> run(driven_channel(32) + threshold_wall("bottom", 0.8, 1) +
                      threshold_wall("top", 0.2, 1) + Keys{"Solver/Linear solver=direct"});
  EXPECT_NEAR(run["boundaries/right/flux"], 19. / 120, 1e-12);
  EXPECT_EQ(run["last_mesh/newton_steps"], 0);
}

TEST(IterativeSolver, RefinementCostsNoIterations)
{
  std::vector<double> counts;
  for (const unsigned int cells_across : {8, 16, 32, 64})
    counts.push_back(iterations_for(knee_flow(cells_across)));
  EXPECT_LE(spread(counts), 1.3) << testing::PrintToString(counts);
}

TEST(IterativeSolver, SlipDegreeAndDensityAtMostDoubleTheIterations)
{
  const std::vector<std::vector<Keys>> series{
      {knee_flow(16, 0), knee_flow(16, 1), knee_flow(16, 1e4)},
      {knee_flow(16), knee_flow(16) + Keys{"Discretization/Degree=4"}},
      {knee_flow(32), knee_flow(32) + Keys{"Fluid/Density=200"}}};
  for (const std::vector<Keys> &cases : series)
  {
    std::vector<double> counts;
    std::transform(cases.begin(), cases.end(), std::back_inserter(counts), iterations_for);
    EXPECT_LE(spread(counts), 2) << testing::PrintToString(counts);
  }
}

TEST(IterativeSolver, ReachesTheCylinderAtReynoldsNumber100)
{
  const auto drag = [](const std::string &solver)
  {
    return Solved<2>(cylinder_flow(16, 100) +
                     Keys{"Solver/Linear solver=" + solver})["boundaries/cylinder/force/0"];
  };
  EXPECT_NEAR(drag("iterative"), drag("direct"), 1e-10);
}

TEST(IterativeSolver, GivesWayToTheDirectOneOnlyWhereItIsSlow)
{
  const Solved<2> run(knee_flow(8));
  const FlowState<2> state = run.simulation.state();
  for (const double density : {0., 1e6})
  {
    FlowSystem<2> system(state.model, state.spaces, LinearMethod::matrix_free);
    system.allow_changeover({Changeover::never, Changeover::when_slow});
    system.operating_point.density = density;
    FlowVector load = state.spaces.make_vector();
    system.evaluate(load, system.rest());
    FlowVector step = load;
    ASSERT_TRUE(system.linearize(state.solution));
    EXPECT_LE(system.solve(step, load, 1e-8), 1.1e-8);
    EXPECT_EQ(system.linear_method(),
              density > 0 ? LinearMethod::direct : LinearMethod::matrix_free);
  }
}
} // namespace slipflow::internal
