#include "support/cases.h"

namespace slipflow::internal
{
namespace
{
/// A slit of height 1 with the pressure gradient 1, whose walls slip at 0.2. The flux per width is
/// 1/12 + 0.2.
Keys long_slit(const std::string &upper, const unsigned int cells_across)
{
  const bool is_planar = std::count(upper.begin(), upper.end(), ',') == 1;
  const Keys keys =
      box(is_planar ? "0, 0" : "0, 0, 0", upper, cells_across) +
      Keys{"Geometry/Stretch=100", "Geometry/Wall grading=5", "Solver/Linear solver=iterative"} +
      pressure_on("left", 200) + pressure_on("right", 0) + threshold_wall("bottom", 0.3, 1) +
      threshold_wall("top", 0.3, 1);
  return is_planar ? keys : keys + boundary("back", "symmetry") + boundary("front", "symmetry");
}

template <int dim>
double iterations_per_step(const Solved<dim> &run)
{
  return run["linear_iterations"] / run["newton_steps"];
}
} // namespace

TEST(FlatCells, CostEitherPreconditionerFewIterations)
{
  for (const std::string preconditioner : {"block", "coupled"})
  {
    const Keys choice{"Solver/Preconditioner=" + preconditioner};
    const Solved<2> planar(long_slit("200, 1", 16) + choice);
    EXPECT_NEAR(planar["boundaries/right/flux"], 1. / 12 + 0.2, 1e-9);
    EXPECT_LE(iterations_per_step(planar), 12) << preconditioner;
    const Solved<3> deep(long_slit("200, 1, 1", 6) + choice);
    EXPECT_NEAR(deep["boundaries/right/flux"], 1. / 12 + 0.2, 1e-9);
    EXPECT_LE(iterations_per_step(deep), 12) << preconditioner;
  }
}

TEST(FlatCells, TwoRefinementsCostNoIterations)
{
  for (const std::string preconditioner : {"block", "coupled"})
  {
    const auto iterations = [&](const unsigned int cells_across)
    {
      const Solved<2> run(
          box("0, 0", "1000, 1", cells_across) + pressure_on("left", 1000) +
          pressure_on("right", 0) + wall("bottom", "no slip") + wall("top", "no slip") +
          Keys{"Geometry/Stretch=1000", "Geometry/Wall grading=10",
               "Solver/Linear solver=iterative", "Solver/Preconditioner=" + preconditioner});
      EXPECT_NEAR(run["boundaries/right/flux"], 1. / 12, 1e-9);
      return run["linear_iterations"];
    };
    EXPECT_LE(iterations(64), 1.5 * iterations(16)) << preconditioner;
  }
}

TEST(CoupledMultigrid, TakesOverInFastFlow)
{
  const Keys keys = driven_cavity(16, 1000) + Keys{"Solver/Linear solver=iterative"};
  EXPECT_LE(iterations_per_step(Solved<2>(keys)), 12);
  EXPECT_GE(iterations_per_step(Solved<2>(keys + Keys{"Solver/Preconditioner=block"})), 24);
}

TEST(CoupledMultigrid, LeavesAnEasyFlowToTheBlockTriangle)
{
  const Keys keys = knee_flow(16) + Keys{"Solver/Linear solver=iterative"};
  EXPECT_EQ(Solved<2>(keys)["jacobian_products"],
            Solved<2>(keys + Keys{"Solver/Preconditioner=block"})["jacobian_products"]);
}

TEST(CoupledMultigrid, RefinementAndUnitsCostNoIterations)
{

  const auto iterations = [](const unsigned int cells_across, const double size)
  {
    return Solved<3>(shape("pipe", cells_across, {key("Radius", size), key("Length", 3 * size)}) +
                     pressure_on("inlet", 1) + pressure_on("outlet", 0) + wall("wall", "no slip") +
                     Keys{key("Fluid/Viscosity", std::pow(size, -2)),
                          "Solver/Linear solver=iterative",
                          "Solver/Preconditioner=coupled"})["linear_iterations"];
  };
  const double coarse = iterations(6, 1);
  EXPECT_LE(coarse, 12);
  EXPECT_LE(iterations(12, 1), 1.5 * coarse);
  EXPECT_NEAR(iterations(6, 1e-7), coarse, 1);
}

TEST(CoupledMultigrid, SolvesForAPlug)
{
  // Buckingham's flux, for a plug of half the height.
  const Solved<2> run(driven_channel(16) + wall("bottom", "no slip") + wall("top", "no slip") +
                      bingham_fluid(0.25) + Keys{"Solver/Linear solver=iterative"});
  EXPECT_NEAR(run["boundaries/right/flux"], 5. / 192, 2e-6);
  EXPECT_LE(iterations_per_step(run), 20);
}

TEST(FastFlows, CavityAtReynoldsNumber5000ConvergesOnACoarseMesh)
{
  // Erturk, Corke and Gökçöl's speeds.
  const Solved<2> run(driven_cavity(32, 5000) + Keys{"Geometry/Wall grading=6",
                                                     "Solver/Linear solver=iterative",
                                                     "Output/Probes=0.5, 0.08; 0.075, 0.5"});
  EXPECT_NEAR(run["probes/0/velocity/0"], -0.4419, 0.03);
  EXPECT_NEAR(run["probes/1/velocity/1"], 0.4426, 0.03);
  EXPECT_LE(iterations_per_step(run), 20);
}

TEST(FastFlows, AFlowSeparatesFromThresholdWallsOnThinCells)
{
  // Where an eddy begins, the slip changes its sign within a narrow range of stick.
  const auto speed = [](const double grading)
  {
    Keys keys = driven_cavity(24, 400) +
                Keys{key("Geometry/Wall grading", grading), "Output/Probes=0.5, 0.2"};
    for (const char *side : {"left", "right", "bottom"})
      keys = keys + threshold_wall(side, 0.3, 0.1);
    return Solved<2>(keys)["probes/0/velocity/0"];
  };
  const double usual = speed(5);
  EXPECT_NEAR(speed(100), usual, 0.03 * std::abs(usual));
}

TEST(FastFlows, AResolvedFlowIsNotStabilized)
{
  const auto force = [](const double reynolds_number, const std::string &stabilization)
  {
    return Solved<2>(
        driven_cavity(8, reynolds_number) +
        Keys{"Discretization/Stabilization=" + stabilization})["boundaries/left/force/1"];
  };
  // The Péclet number is at most a 32nd of the Reynolds number.
  EXPECT_NEAR(force(100, "auto"), force(100, "false"), 1e-12);
  EXPECT_GE(std::abs(force(300, "auto") - force(300, "false")), 1e-4);
}

TEST(FastFlows, AnExactFlowStaysExactOnLongCells)
{
  const Solved<2> run(long_slit("200, 1", 4) + Keys{"Fluid/Density=300"});
  EXPECT_NEAR(run["boundaries/right/flux"], 1. / 12 + 0.2, 1e-9);
}
} // namespace slipflow::internal
