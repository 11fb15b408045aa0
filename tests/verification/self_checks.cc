#include "support/interface_runs.h"

namespace slipflow::internal
{
namespace
{

/// A meniscus at the capillary number 1e-5, pushed by the flux 1e-5.
Keys slow_meniscus()
{
  return box("0, 0", "3, 1", 6) + level_set("x - 0.8") + boundary("bottom", "symmetry") +
         boundary("left", "velocity", {"Velocity=1e-5*1.5*(1.2 - y^2)/1.3; 0"}) +
         boundary("right", "outflow") + wall("top", "Navier", {"Slip coefficient=0.1"}) +
         Keys{"Contact line/Equilibrium angle=80"} + until(2000, 200);
}

/// Plug flow at the speed 1 between frictionless walls, with gravity across it.
Keys level_plug_flow()
{
  return box("0, 0", "2, 1", 6) + boundary("left", "velocity", {"Velocity=1; 0"}) +
         boundary("right", "outflow") + walls({"bottom", "top"}, "free slip") +
         Keys{"Gravity=0; -10", "Output/Probes=2, 0.1; 2, 0.9"};
}
} // namespace

TEST(SelfChecks, ALooseToleranceShowsInTheBalances)
{
  const Keys duct = box("0, 0", "40, 1", 4) +
                    boundary("left", "velocity", {"Velocity=6*y*(1 - y); 0"}) +
                    boundary("right", "outflow") + walls({"bottom", "top"}) +
                    Keys{"Solver/Linear solver=iterative"};
  const Solved<2> loose(duct + Keys{"Solver/Tolerance=0.5"});
  EXPECT_NEAR(loose["checks/mass_imbalance"],
              2 * std::abs(loose["boundaries/right/flux"] - 1) /
                  (loose["boundaries/right/flux"] + 1),
              1e-12);
  const Solved<2> tight(duct);
  EXPECT_LE(tight["checks/mass_imbalance"] + tight["checks/force_imbalance"], 1e-8);
  EXPECT_EQ(warnings_in(tight.summary), "");

  const PhaseRun<2> meniscus(slow_meniscus() + Keys{"Solver/Tolerance=0.9"});
  expect_phrases(warnings_in(meniscus.rows.back()), {"Mass is not conserved", "Solver/Tolerance"});
  const Solved<2> thinning(driven_channel(4) + walls({"bottom", "top"}) + power_law_fluid(1, 0.5) +
                           Keys{"Solver/Tolerance=0.9"});
  expect_phrases(warnings_in(thinning.summary), {"forces on the fluid", "Solver/Tolerance"});
}

TEST(SelfChecks, OnlyAFlowThatTheCellsCannotResolveHasAHighCellReynoldsNumber)
{
  expect_phrases(warnings_in(Solved<2>(driven_cavity(8, 1000)).summary),
                 {"cell Reynolds number", "Refinements"});
  EXPECT_EQ(warnings_in(Solved<2>(driven_cavity(16, 100)).summary), "");
  const Solved<2> developed(driven_channel(2) + walls({"bottom", "top"}) +
                            Keys{"Fluid/Density=1e4"});
  EXPECT_LE(developed["checks/cell_reynolds_number"], 1e-3);
}

TEST(SelfChecks, AToleranceThatIsNotReachedNamesItsLimit)
{
  const Solved<2> run(knee_flow(2) + adapted_for("flux outlet", 1e-9) +
                      Keys{"Adaptivity/Cycles=2"});
  expect_phrases(warnings_in(run.summary), {"1e-09 was not reached", "Adaptivity/Cycles"});
  const DropletRun<2> droplet(
      wall("substrate", "Navier", {"Slip coefficient=0.1"}) + until(0.02, 0.01) +
      Keys{"Contact line/Equilibrium angle=60", "Time/Steady tolerance=1e-3"});
  expect_phrases(warnings_in(droplet.rows.back()), {"Steady tolerance", "Time/End"});
}

TEST(SelfChecks, AMovingLineNeedsItsSlipLengthResolved)
{
  const Keys spreading = Keys{"Contact line/Equilibrium angle=60"} + until(0.1, 0.02);
  const Keys droplet = spreading + wall("substrate", "Navier", {"Slip coefficient=0.01"});
  EXPECT_EQ(warnings_in(DropletRun<2>(droplet).rows.back()), "");
  expect_phrases(
      warnings_in(DropletRun<2>(droplet + Keys{"Droplet/Smallest cell=0.2"}).rows.back()),
      {"slip length", "Smallest cell"});

  const Keys drop = spreading + box("0, 0", "2, 2", 12) + boundary("left", "symmetry") +
                    walls({"right", "top"}) + level_set("sqrt(x^2 + y^2) - 1") +
                    wall("bottom", "Navier", {"Slip coefficient=0.01"});
  expect_phrases(warnings_in(PhaseRun<2>(drop).rows.back()), {"slip length", "Microscopic length"});
  for (const char *remedy :
       {"Contact line/Microscopic length=0.01", "Boundaries/bottom/Slip coefficient=0.2"})
    EXPECT_EQ(warnings_in(PhaseRun<2>(drop + Keys{remedy}).rows.back()), "") << remedy;
}

TEST(SelfChecks, ALargeVolumeCorrectionGetsAWarning)
{
  // A vortex winds up a drop of three cells.
  const PhaseRun<2> run(driven_cavity(8, 0) + level_set("sqrt((x - 0.5)^2 + (y - 0.72)^2) - 0.2") +
                        Keys{"Interface/Surface tension=1e-4", "Surrounding fluid/Viscosity=1"} +
                        until(4, 0.2));
  expect_phrases(warnings_in(run.rows.back()), {"volume correction"});
}

TEST(ResidualScales, SurfaceTensionDoesNotHideTheMassBalance)
{
  const std::vector<double> fluxes = PhaseRun<2>(slow_meniscus()).column("boundaries/right/flux");
  for (std::size_t step = 1; step < fluxes.size(); ++step)
    EXPECT_NEAR(fluxes[step] / 1e-5, 1, 1e-5);
}

TEST(ResidualScales, ALongBubbleKeepsItsVolumeInATube)
{
  const PhaseRun<2> run(
      box("0, 0", "1, 6", 8) + boundary("left", "axis") + wall("right", "no slip") +
      boundary("bottom", "velocity", {"Velocity=0; 0.1*(1 - x^2)"}) + boundary("top", "outflow") +
      level_set("sqrt(x^2 + (y - max(1.5, min(y, 3.5)))^2) - 0.7") +
      Keys{"Axisymmetric=true", "Fluid/Viscosity=1e-3", "Surrounding fluid/Viscosity=1"} +
      until(0.6, 0.3));
  EXPECT_NEAR(run["boundaries/top/flux"] / (0.05 * numbers::PI), 1, 1e-5);
}

TEST(ResidualScales, ALoadThatThePressureBalancesDoesNotHideTheFlow)
{
  const Solved<2> run(
      box("0, 0", "1, 4", 8) + walls({"left", "right"}) + pressure_on("bottom", 4e7 + 4) +
      pressure_on("top", 0) +
      Keys{"Fluid/Body force=0; -1e7", "Solver/Linear solver=iterative", "Solver/Tolerance=1e-7"});
  EXPECT_NEAR(12 * run["boundaries/top/flux"], 1, 1e-4);
}

TEST(Outflows, HaveTheHydrostaticPressureAboutAMeanOfZero)
{
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(level_plug_flow() + solver + Keys{"Fluid/Density=3"});
    EXPECT_NEAR(run["probes/0/velocity/0"], 1, 1e-9);
    EXPECT_NEAR(run["probes/0/pressure"], 30 * 0.4, 1e-8);
    EXPECT_NEAR(run["probes/1/pressure"], -30 * 0.4, 1e-8);
    EXPECT_EQ(warnings_in(run.summary), "");
  }
  const Solved<3> pipe(
      shape("pipe", 4, {"Radius=1", "Length=2"}) + pressure_on("inlet", 0) +
      boundary("outlet", "outflow") + wall("wall", "no slip") +
      Keys{"Gravity=0; -6; 8", "Fluid/Density=2", "Boundaries/inlet/Pressure=16*z - 12*y"});
  EXPECT_LE(pipe["max_speed"], 1e-10);
}

TEST(Outflows, LetTwoLayersLeaveUndisturbed)
{
  // The pressure falls by 30 per height up to y = 0.4 and then by 10, and its mean is 11.4 below
  // its value at y = 0.
  const PhaseRun<2> run(level_plug_flow() + densities(3, 1) + level_set("y - 0.4") +
                        until(0.02, 0.01) +
                        Keys{"Fluid/Initial velocity=1; 0",
                             "Surrounding fluid/Initial velocity=1; 0", "Solver/Tolerance=1e-8"});
  EXPECT_NEAR(run["probes/0/velocity/0"], 1, 1e-6);
  EXPECT_NEAR(run["probes/0/pressure"], 11.4 - 3, 1e-4);
  EXPECT_NEAR(run["probes/1/pressure"], 11.4 - 12 - 5, 1e-4);
}

TEST(Outflows, AUniformPressureAgainstAWeightGetsAWarning)
{
  const Keys channel = driven_channel(4) + walls({"bottom", "top"});
  expect_phrases(
      warnings_in(Solved<2>(channel + Keys{"Gravity=0; -10", "Fluid/Density=1"}).summary),
      {"uniform", "hydrostatic"});
  EXPECT_EQ(warnings_in(Solved<2>(channel + Keys{"Gravity=-10; 0", "Fluid/Density=1"}).summary),
            "");
}
} // namespace slipflow::internal
