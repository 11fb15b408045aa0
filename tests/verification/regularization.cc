#include "support/interface_runs.h"

namespace slipflow::internal
{
namespace
{
/// A short piece of a pipe of radius 0.01 along y, with this stress on its wall.
Keys stressed_pipe(const double wall_stress, const unsigned int cells_along = 2)
{
  return box("0, 0", "0.01, 0.00125", cells_along) + Keys{"Axisymmetric=true"} +
         boundary("left", "axis") + wall("right", "no slip") +
         pressure_on("bottom", wall_stress / 4) + pressure_on("top", 0);
}

/// π R³ / τ_w³ · ∫ τ² rate(τ) dτ, for the yield stress 50 and the consistency 10.
double paste_flux(const double wall_stress, const double index = 0.3)
{
  const double m = 1 / index;
  const double excess = wall_stress - 50;
  return numbers::PI * 1e-6 / std::pow(wall_stress, 3) * std::pow(excess / 10, m) * excess *
         (excess * excess / (m + 3) + 100 * excess / (m + 2) + 2500 / (m + 1));
}
} // namespace

TEST(Pastes, FlowJustAboveTheYieldStressToTheirTolerance)
{
  for (const double stress : {55., 51.})
  {
    const Solved<2> run(stressed_pipe(stress) + paste(50, 10, 0.3) + adapted_for("flux top", 1e-3));
    EXPECT_NEAR(run["boundaries/top/flux"] / paste_flux(stress), 1, 1e-3);
    EXPECT_EQ(warnings_in(run.summary), "");
  }
}

TEST(Pastes, AYieldSurfaceBesideAFaceDoesNotHideFromTheEstimate)
{
  // It lies at 0.485 radii, and the cells end at 0.5.
  const Solved<2> run(stressed_pipe(103) + paste(50, 10, 1.8) + adapted_for("flux top", 3e-4) +
                      Keys{"Geometry/Upper corner=0.01, 0.005", "Boundaries/bottom/Pressure=103"});
  EXPECT_NEAR(run["boundaries/top/flux"] / paste_flux(103, 1.8), 1, 3e-4);
}

TEST(Pastes, StrongThinningTakesNoRejectedSolve)
{
  for (const double index : {0.2, 0.05})
  {
    const FlowCase<2> flow_case = case_of<2>(
        box("0, 0", "0.0625, 2", 1) + pressure_on("left", 0.0625) + pressure_on("right", 0) +
        walls({"bottom", "top"}) + power_law_fluid(1, index) + Keys{"Discretization/Degree=4"});
    std::ostringstream terminal;
    Log log(MPI_COMM_WORLD, &terminal);
    SteadySimulation<2> simulation(flow_case, MPI_COMM_WORLD, log);
    EXPECT_EQ(simulation.solve({}).failure, "");
    EXPECT_NEAR(number_in(simulation.summary(), "boundaries/right/flux") * (1 + 0.5 / index), 1,
                1e-4);
    EXPECT_PRED_FORMAT2(testing::IsNotSubstring, "rejected", terminal.str());
  }
}

TEST(Pastes, RestBelowTheYieldStressAndStillBearTheLoad)
{
  for (const Keys &more : {Keys{}, threshold_wall("right", 49, 1), adapted_for("flux top", 1e-4),
                           Keys{"Fluid/Density=1000"}})
  {
    SCOPED_TRACE(listed(more));
    const Solved<2> run(stressed_pipe(45) + paste(50, 10, 0.3) + more);
    EXPECT_EQ(run["boundaries/top/flux"], 0);
    EXPECT_EQ(run["max_speed"], 0);
    EXPECT_NEAR(run["boundaries/right/force/1"], 45 * run["boundaries/right/area"], 1e-9);
    EXPECT_EQ(warnings_in(run.summary), "");
  }
}

TEST(Pastes, SlideAsAPlugHoweverSlowly)
{
  // The Newtonian flow that gives the first scales shears at the rate 1e7.
  const Solved<2> run(stressed_pipe(45) + paste(50, 10, 0.1) +
                      wall("right", "Navier", {"Slip coefficient=1e-9"}));
  EXPECT_NEAR(run["boundaries/top/flux"] / (45e-9 * numbers::PI * 1e-4), 1, 1e-4);
}

TEST(Pastes, ALayerThatTheCellsCannotShowGetsAWarning)
{
  for (const double stress : {50.3, 52.})
    expect_phrases(warnings_in(Solved<2>(stressed_pipe(stress, 1) + paste(50, 10, 1)).summary),
                   {"yield stress", "Refinements"});
}

TEST(Pastes, TheErrorOfAGivenRegularizationIsReported)
{
  const Keys pipe = stressed_pipe(60, 4) + paste(50, 10, 1);
  const Solved<2> run(pipe + Keys{"Continuation/Final regularization=1e-5"});
  const double error = 1 - paste_flux(60, 1) / run["boundaries/top/flux"];
  EXPECT_NEAR(run["checks/regularization_error"] / error, 1, 0.3);
  expect_phrases(warnings_in(run.summary), {"Final regularization"});

  // Without smoothing, these walls stick.
  const Solved<2> smoothed(driven_channel(8) + threshold_wall("bottom", 0.8, 1) +
                           threshold_wall("top", 0.8, 1) +
                           Keys{"Continuation/Final regularization=0.1"});
  EXPECT_NEAR(smoothed["checks/regularization_error"] /
                  (1 - 1 / (12 * smoothed["boundaries/right/flux"])),
              1, 0.3);
}

TEST(PastesInTime, StartFlowAndStop)
{
  // The wall stress is 45, then 60 from t = 1, then 45 again from t = 3.
  const Keys pipe = stressed_pipe(0, 3) + paste(50, 10, 0.3) +
                    Keys{"Fluid/Density=1000", "Discretization/Degree=3",
                         "Boundaries/bottom/Pressure=if(t > 1.01 && t < 3.01, 15, 11.25)"};
  const std::vector<Json> rows = steps_of<2>(pipe + until(4, 0.1));
  EXPECT_EQ(number_in(rows.at(9), "max_speed"), 0);
  EXPECT_NEAR(number_in(rows.at(29), "boundaries/top/flux") / paste_flux(60), 1, 1e-3);
  EXPECT_EQ(number_in(rows.back(), "max_speed"), 0);
  EXPECT_EQ(warnings_in(rows.back()), "");
}

TEST(PastesInTime, ControlledStepsFollowASlowRamp)
{
  // Without inertia, each step is the steady flow.
  const std::vector<Json> rows =
      steps_of<2>(stressed_pipe(0, 2) + paste(50, 10, 0.5) +
                  Keys{"Discretization/Degree=3", "Boundaries/bottom/Pressure=10 + 7.5*t",
                       "Time/End=1", "Time/Tolerance=1e-4"});
  EXPECT_NEAR(number_in(rows.back(), "boundaries/top/flux") / paste_flux(70, 0.5), 1, 1e-3);
  EXPECT_LE(rows.size(), 300);
}

TEST(PastesWithInterfaces, ADropletBelowItsYieldStressKeepsItsShape)
{
  const DropletRun<2> run(
      bingham_fluid(20) +
      wall("substrate", "threshold", {"Threshold=100", "Slip coefficient=0.1"}) + hysteresis() +
      Keys{"Fluid/Body force=1; 0", "Droplet/Cells across=4"} + until(1e4, 2e3));
  EXPECT_NEAR(run["droplet/centroid/0"], 0, 1e-4);
  EXPECT_EQ(run["max_speed"], 0);
}

TEST(PastesWithInterfaces, ASlugOfPasteMeetsThePipesClosedForm)
{
  // Both fluids are the paste, and too little flows to move the interface.
  Keys surrounding = paste(50, 10, 0.3);
  for (std::string &assignment : surrounding)
    assignment.replace(0, 5, "Surrounding fluid");
  const PhaseRun<2> run(stressed_pipe(60, 4) + paste(50, 10, 0.3) + surrounding +
                        level_set("x - 0.0031") + Keys{"Interface/Surface tension=1e-9"} +
                        until(0.02, 0.01));
  EXPECT_NEAR(run["boundaries/top/flux"] / paste_flux(60), 1, 1e-2);
}
} // namespace slipflow::internal
