#include "support/interface_runs.h"

namespace slipflow::internal
{
namespace
{
/// Two drops of water in air, in SI units, at the Laplace numbers 1.7e5 and 8.6e4.
Keys water_drops()
{
  return box("0, 0", "0.008, 0.004", 16) + walls({"left", "right", "bottom", "top"}) +
         densities(1000, 1.2) +
         level_set("min(sqrt((x - 0.00204)^2 + (y - 0.002)^2) - 0.0012, "
                   "sqrt((x - 0.00608)^2 + (y - 0.00196)^2) - 0.0006)") +
         Keys{"Fluid/Viscosity=1e-3", "Surrounding fluid/Viscosity=1.8e-5",
              "Interface/Surface tension=0.072"};
}

/// A plug flow with the speed 1, between walls without friction.
Keys plug_flow(const unsigned int cells_across)
{
  return box("0, 0", "2, 1", cells_across) + walls({"bottom", "top"}, "free slip") +
         boundary("left", "velocity", {"Velocity=1; 0"}) + boundary("right", "outflow");
}
} // namespace

TEST(TwoPhaseDrops, WaterStaysAtRestAndLosesEnergyWithAnyStep)
{
  for (const double step : {1e-4, 1e-3, 1e-2})
  {
    const PhaseRun<2> run(water_drops() + until(40 * step, step));
    EXPECT_LE(run["max_speed"], 1e-3) << step;
    EXPECT_LE(run.largest_rise("droplet/energy"), 1e-8 * run["droplet/energy"]) << step;
    EXPECT_NEAR(run["drops/1/volume"] / (numbers::PI * 0.0006 * 0.0006), 1, 1e-3) << step;
    EXPECT_NEAR(run["drops/1/centroid/0"], 0.00608, 1e-5) << step;
  }
}

TEST(TwoPhaseDrops, WaterStaysAtRestWithAHigherDegree)
{
  const PhaseRun<2> run(
      water_drops() + level_set("sqrt((x - 0.00204)^2 + (y - 0.002)^2) - 0.0012") +
      box("0, 0", "0.004, 0.004", 12) + until(0.03, 1e-3) + Keys{"Discretization/Degree=3"});
  EXPECT_LE(run["max_speed"], 1e-4);
}

TEST(TwoPhaseDrops, EachKeepsItsVolumeWhileOthersMerge)
{
  const PhaseRun<2> run(box("-3.5, 0", "3.5, 3.5", 7) + walls({"left", "right", "top"}) +
                        wall("bottom", "Navier", {"Slip coefficient=1"}) +
                        level_set("min(min(sqrt((x - 1.2)^2 + y^2), sqrt((x + 1.1)^2 + y^2)) - 1, "
                                  "sqrt(x^2 + (y - 2.4)^2) - 0.6)") +
                        Keys{"Contact line/Equilibrium angle=60", "Time/End=10",
                             "Adaptivity/Strategy=h", "Adaptivity/Cycles=2"});
  ASSERT_EQ(run.rows.front()["drops"].size(), 3);
  ASSERT_EQ(run.rows.back()["drops"].size(), 2);
  const Json &first = run.rows.front()["drops"];
  EXPECT_NEAR(run["drops/0/volume"] /
                  (number_in(first[0], "volume") + number_in(first[1], "volume")),
              1, 1e-4);
  EXPECT_NEAR(run["drops/1/volume"] / (0.36 * numbers::PI), 1, 5e-4);
}

TEST(TwoPhaseDrops, StickUntilTheLoadPassesTheHysteresis)
{
  // The two lines bear at most cos 75° − cos 110°, and the drop has the area π / 2.
  const double critical = (cosine(75) - cosine(110)) / numbers::PI_2;
  for (const double share : {0.9, 1.2})
  {
    const PhaseRun<2> run(box("-1.5, 0", "2.5, 1.5", 9) + walls({"left", "right", "top"}) +
                          wall("bottom", "Navier", {"Slip coefficient=1"}) + hysteresis() +
                          level_set("sqrt(x^2 + y^2) - 1") + until(10, 0.25) +
                          Keys{formatted("Fluid/Body force=%.17g; 0", share * critical)});
    EXPECT_EQ(run["droplet/velocity/0"] > 5e-3, share > 1) << run["droplet/velocity/0"];
    EXPECT_EQ(run["time_stepping/rejected_steps"], 0);
  }
}

TEST(TwoPhaseDrops, AHalfHasTheCentroidAndVelocityOfTheWhole)
{
  const Keys rising = walls({"right", "bottom", "top"}) + densities(1, 10) + until(0.3, 0.1) +
                      level_set("sqrt(x^2 + (y - 0.5)^2) - 0.25") +
                      Keys{"Gravity=0, -1", "Solver/Tolerance=1e-8"};
  const PhaseRun<2> whole(rising + box("-0.5, 0", "0.5, 1", 12) + wall("left", "no slip"));
  const PhaseRun<2> half(rising + box("0, 0", "0.5, 1", 6) + boundary("left", "symmetry"));
  for (const std::string part : {"droplet/", "drops/0/"})
  {
    EXPECT_NEAR(half[part + "centroid/0"], 0, 1e-12);
    EXPECT_NEAR(half[part + "velocity/0"], 0, 1e-12);
    EXPECT_NEAR(half[part + "velocity/1"] / whole[part + "velocity/1"], 1, 2e-3);
  }
  EXPECT_NEAR(half["droplet/speed"] / whole["droplet/speed"], 1, 2e-3);
}

TEST(TwoPhaseDrops, TheRunGoesOnOnceTheLastHasLeft)
{
  const PhaseRun<2> run(
      plug_flow(8) + level_set("sqrt((x - 1.5)^2 + (y - 0.5)^2) - 0.3") +
      Keys{"Time/End=1.5", "Interface/Surface tension=0.01", "Surrounding fluid/Viscosity=1"});
  EXPECT_EQ(run["final/time"], 1.5);
  EXPECT_EQ(run["droplet/volume"], 0);
  EXPECT_TRUE(run.rows.back()["drops"].empty());
  EXPECT_NEAR(run["max_speed"], 1, 1e-3);
}

TEST(TwoPhaseDrops, FluidEntersAnEmptyChannelAndFillsIt)
{
  const PhaseRun<2> run(plug_flow(4) + level_set("x") + Keys{"Time/End=2.5"});
  for (const Json &row : run.rows)
    EXPECT_NEAR(number_in(row, "droplet/volume"), std::min(number_in(row, "final/time"), 2.), 0.02);
  EXPECT_NEAR(run["droplet/volume"], 2, 1e-12);
  // Steps are at most End / 100 long.
  EXPECT_LE(run["time_stepping/steps"], 150);
}
} // namespace slipflow::internal
