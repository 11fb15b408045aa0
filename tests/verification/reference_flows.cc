#include "support/cases.h"

namespace slipflow::internal
{
TEST(RoundFlows, PipeWithAThresholdWall)
{
  // The gradient G = 2 gives the wall stress G R/2, and the flux π R⁴ G/8 + π R² γ (G R/2 − σ).
  const Solved<3> run(shape("pipe", 4, {"Radius=0.5", "Length=1"}) + pressure_on("inlet", 2) +
                      pressure_on("outlet", 0) + threshold_wall("wall", 0.3, 1) +
                      Keys{"Discretization/Degree=3", "Solver/Linear solver=iterative"});
  const double flux = numbers::PI * (1. / 64 + 0.05);
  EXPECT_NEAR(run["boundaries/outlet/flux"], flux, 1e-3 * flux);
  EXPECT_NEAR(run["boundaries/inlet/flux"] + run["boundaries/outlet/flux"], 0, 1e-10);
  EXPECT_NEAR(run["boundaries/wall/force/0"], numbers::PI / 2, 1e-3);
  EXPECT_EQ(run["boundaries/wall/slip_fraction"], 1);
}

TEST(RoundFlows, SpinningSphereWithNavierSlip)
{
  // The rate of turning is B (1/r³ − 1/8). The inner sphere turns at 1 and is dragged with 3B,
  // so 7B/8 = 1 − 3γB.
  const Solved<3> run(
      annulus(2) + wall("outer wall", "no slip") +
      wall("inner wall", "Navier", {"Slip coefficient=0.5", "Wall velocity=-y; x; 0"}) +
      Keys{"Output/Probes=1.5, 0, 0"});
  EXPECT_NEAR(run["probes/0/velocity/1"], 1.5 * (8. / 27 - 1. / 8) * 8 / 19, 1e-3);
}

TEST(RoundFlows, CouetteFlowWithTrescaWallsAndInertia)
{
  // With both walls held, both would pass their threshold. Only the inner one slips, so
  // v = B (1/r − r/4) with the stress 2B = σ there, and dp/dr = ρ v²/r.
  const double infinite = std::numeric_limits<double>::infinity();
  const auto pressure = [](const double r)
  { return 5 * 0.04 * (-0.5 / (r * r) - std::log(r) / 2 + r * r / 32); };
  std::vector<Keys> solvers = all_solvers();
  solvers.push_back({"Continuation/Initial regularization=0"});
  for (const Keys &solver : solvers)
  {
    const Solved<2> run(
        annulus(4) + solver + threshold_wall("outer wall", 0.4, infinite) +
        threshold_wall("inner wall", 0.4, infinite, {"Wall velocity=-y; x"}) +
        Keys{"Fluid/Density=5", "Discretization/Degree=4", "Output/Probes=1, 0; 0, 2"});
    EXPECT_NEAR(run["probes/0/velocity/1"], 0.15, 1e-6);
    EXPECT_NEAR(run["probes/1/pressure"] - run["probes/0/pressure"], pressure(2) - pressure(1),
                1e-4);
    EXPECT_EQ(run["boundaries/outer wall/slip_fraction"], 0);
  }
}

TEST(Knee, SlipperyWallsAgreeWithAnIndependentCode)
{
  // Faceted walls would lose half of this flux.
  const Solved<2> run(knee_flow(16, 100) + threshold_wall("inner wall", 0, 100) +
                      threshold_wall("outer wall", 0, 100) +
                      Keys{"Solver/Linear solver=iterative"});
  EXPECT_NEAR(run["boundaries/outlet/flux"], 11.8022, 1e-3);
}

TEST(Knee, UnitsDoNotMatter)
{
  // Lengths times 1e-6, stresses times 1e5, and so speeds times 1e2 at a viscosity of 1e-3.
  const Keys smoothed{"Continuation/Final regularization=1e-2", "Solver/Linear solver=iterative"};
  const Solved<2> plain(knee_flow(4) + smoothed + Keys{"Fluid/Density=100"});
  const Solved<2> scaled(
      shape("knee pipe", 4,
            {"Inner radius=1e-6", "Outer radius=2e-6", "Inlet length=1e-6", "Outlet length=1e-6"}) +
      pressure_on("inlet", 4e5) + pressure_on("outlet", 0) +
      threshold_wall("inner wall", 0.45e5, 1e-3) + threshold_wall("outer wall", 0.45e5, 1e-3) +
      smoothed + Keys{"Fluid/Viscosity=1e-3", "Fluid/Density=1000", "Output/Probes=0, -1.5e-6"});
  EXPECT_EQ(plain["final/regularization"], 1e-2);
  EXPECT_NEAR(scaled["boundaries/outlet/flux"] * 1e4, plain["boundaries/outlet/flux"], 1e-10);
  EXPECT_EQ(scaled["newton_steps"], plain["newton_steps"]);
}

TEST(Cavity, IterativeSolverReachesReynoldsNumber400)
{
  // Ghia, Ghia and Shin (1982) give −0.32726 at this point, to the accuracy of their grid.
  Keys keys =
      box("0, 0", "1, 1", 32) + wall("top", "no slip", {"Wall velocity=1; 0"}) +
      Keys{"Fluid/Density=400", "Output/Probes=0.5, 0.2813", "Solver/Linear solver=iterative"};
  for (const char *side : {"left", "right", "bottom"})
    keys = keys + wall(side, "no slip");
  EXPECT_NEAR(Solved<2>(keys)["probes/0/velocity/0"], -0.32726, 5e-3);
}

TEST(Outflow, BackflowBringsInNoEnergy)
{
  // Uniform flow enters through the outflow at speed 2. The boundary then takes the traction
  // ρ (v·n)₋ v / 2, so the pressure is −ρ v²/2, as if the fluid had come from rest.
  const Solved<2> run(box("0, 0", "2, 1", 2) + boundary("left", "velocity", {"Velocity=-2; 0"}) +
                      boundary("right", "outflow") + wall("bottom", "free slip") +
                      wall("top", "free slip") + Keys{"Fluid/Density=50", "Output/Probes=1, 0.5"});
  EXPECT_NEAR(run["probes/0/pressure"], -100, 1e-6);
}
} // namespace slipflow::internal
