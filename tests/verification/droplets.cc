#include "support/interface_runs.h"

namespace slipflow::internal
{
namespace
{
Keys navier_substrate(const double slip_coefficient)
{
  return wall("substrate", "Navier", {key("Slip coefficient", slip_coefficient)});
}

Keys sliding()
{
  return navier_substrate(1) + Keys{"Fluid/Body force=0.5; 0", "Contact line/Friction=1"};
}

} // namespace

TEST(DropletAtRest, HasTheLaplacePressure)
{
  const Keys cap = navier_substrate(1) + until(20, 2) +
                   Keys{"Droplet/Radius=2", "Interface/Surface tension=3",
                        "Droplet/Initial angle=70", "Contact line/Equilibrium angle=70"};
  for (const bool revolves : {false, true})
  {
    const DropletRun<2> run(cap + Keys{revolves ? "Axisymmetric=true" : "Axisymmetric=false",
                                       "Output/Probes=0.3, 0.4; 5, 5"});
    EXPECT_NEAR(run["probes/0/pressure"], revolves ? 3 : 1.5, 1e-4);
    EXPECT_FALSE(run.rows.back()["probes"][1].contains("pressure"));
    EXPECT_LE(run["max_speed"], 1e-6);
    EXPECT_NEAR(run["droplet/contact_angle"], 70, 0.05);
  }
  const DropletRun<3> run(cap + until(8, 2) + Keys{"Output/Probes=0.3, 0.4, -0.2"});
  EXPECT_NEAR(run["probes/0/pressure"], 3, 1e-3);
  EXPECT_LE(run["max_speed"], 1e-4);
}

TEST(DropletAtRest, TakesThePatternsAngleWhereItsLineLies)
{
  const DropletRun<2> run(navier_substrate(1) + until(40, 0.5) +
                          Keys{"Axisymmetric=true", "Contact line/Equilibrium angle=20 + 30*x"});
  const double angle = 20 + 30 * run["droplet/contact_radius"];
  EXPECT_NEAR(run["droplet/contact_radius"], cap_contact_radius(angle), 1e-4);
}

TEST(DropletAtRest, GrowsByWhatComesThroughTheSubstrate)
{
  // With a pinned line, the inflow is 2 · 0.01.
  const DropletRun<2> run(navier_substrate(1) + hysteresis() + until(5, 0.5) +
                          Keys{"Boundaries/substrate/Wall velocity=0; 0.01"});
  EXPECT_NEAR(run["droplet/contact_radius"], 1, 1e-12);
  EXPECT_NEAR(run["droplet/volume"] - run.column("droplet/volume")[0], 0.1, 1e-6);
}

TEST(SlidingDroplet, FrictionBalancesTheDrivingForceWithAnyStep)
{
  std::vector<double> speeds;
  for (const double step : {0.2, 1.})
  {
    const DropletRun<2> run(sliding() + until(step < 1 ? 20 : 100, step));
    const double speed = speeds.emplace_back(run["droplet/velocity/0"]);
    EXPECT_NEAR(run["boundaries/substrate/force/0"] + 2 * speed, 0.5 * numbers::PI_2, 1e-4);
    EXPECT_LE(run.volume_drift(), 1e-4);
  }
  // From a direct computation of the travelling wave.
  EXPECT_NEAR(speeds[0], 0.215306, 1e-4);
  EXPECT_NEAR(speeds[1], speeds[0], 1e-5);
}

TEST(SlidingDroplet, AMovingSubstrateOnlyAddsItsSpeed)
{
  // With inertia, this holds only if momentum is carried relative to the mesh.
  const Keys heavy =
      sliding() + until(3, 0.1) + Keys{"Fluid/Density=3", "Discretization/Stabilization=false"};
  const DropletRun<2> still(heavy);
  const DropletRun<2> carried(
      heavy + Keys{"Boundaries/substrate/Wall velocity=0.5; 0", "Fluid/Initial velocity=0.5; 0"});
  EXPECT_NEAR(carried["droplet/velocity/0"] - 0.5, still["droplet/velocity/0"], 1e-4);
  EXPECT_NEAR(carried["droplet/contact_radius"], still["droplet/contact_radius"], 1e-4);
}

TEST(SlidingDroplet, MolecularKineticFrictionGivesItsSpeed)
{
  // The wall has no friction, so each of the two lines bears half of the force.
  const DropletRun<2> run(
      wall("substrate", "free slip") + until(200, 0.5) +
      Keys{"Fluid/Body force=0.3; 0", "Time/Steady tolerance=1e-5"} +
      in_section("Contact line", {"Law=molecular-kinetic", "Jump frequency=0.01", "Jump length=2",
                                  "Thermal energy=0.25"}));
  EXPECT_NEAR(run["droplet/velocity/0"], 0.04 * std::sinh(8 * 0.3 * numbers::PI_4), 2e-5);
  EXPECT_LT(run["final/time"], 100);
  EXPECT_TRUE(run.rows.back()["time_stepping"]["steady"]);
}

TEST(SlidingDroplet, UnpinsAtTheForceOfTheHysteresis)
{
  const double critical = (cosine(75) - cosine(110)) / numbers::PI_2;
  const auto pushed_by = [&](const double share)
  {
    return DropletRun<2>(navier_substrate(1) + hysteresis() + until(100, 2) +
                         Keys{key("Fluid/Body force", share * critical) + "; 0"});
  };
  EXPECT_LE(pushed_by(0.995)["droplet/speed"], 1e-5);
  const DropletRun<2> moving = pushed_by(1.005);
  EXPECT_GE(moving["droplet/speed"], 1e-3);
  // The wall bears the surplus.
  EXPECT_NEAR(moving["boundaries/substrate/force/0"] / (critical * numbers::PI_2), 0.005, 1e-4);
}

TEST(SpreadingDroplet, LosesEnergyAndSlowsAsTheSlipLengthShrinks)
{
  double faster = 2;
  for (const double slip_length : {std::numeric_limits<double>::infinity(), 0.1, 0.01, 0.001})
  {
    const DropletRun<2> run(
        navier_substrate(slip_length) + until(4, 0.2) +
        Keys{"Axisymmetric=true", "Fluid/Density=0.01", "Contact line/Equilibrium angle=45"});
    EXPECT_LE(run.largest_rise("droplet/energy"), 0) << slip_length;
    EXPECT_LE(run.volume_drift(), 1e-4) << slip_length;
    EXPECT_LT(run["droplet/contact_radius"], faster - 0.02) << slip_length;
    faster = run["droplet/contact_radius"];
  }
}

TEST(SpreadingDroplet, ReachesFlatAndSteepCaps)
{
  for (const double angle : {20., 150.})
  {
    const DropletRun<2> run(
        navier_substrate(1) +
        Keys{"Time/End=300", "Axisymmetric=true", key("Contact line/Equilibrium angle", angle)});
    EXPECT_NEAR(run["droplet/contact_radius"], cap_contact_radius(angle), 1e-3) << angle;
    EXPECT_LE(run.largest_rise("droplet/energy"), 1e-7) << angle;
  }
}

TEST(SpreadingDroplet, OscillatesAtRayleighsFrequency)
{
  // On a substrate without friction at 90 degrees, it is half of a free drop: ω² = 8 γ / ρ R³.
  const double period = 2 * numbers::PI / std::sqrt(8);
  const DropletRun<2> run(wall("substrate", "free slip") + until(period, period / 100) +
                          Keys{"Axisymmetric=true", "Fluid/Density=1", "Fluid/Viscosity=1e-3",
                               "Fluid/Initial velocity=-0.005*x; 0.01*y"});
  const std::vector<double> heights = run.column("droplet/height");
  EXPECT_NEAR(heights[25] - heights[0], 0.01 / std::sqrt(8), 5e-5);
  // A frequency that is off by 0.5 % would give 1e-4.
  EXPECT_NEAR(heights[100] - heights[0], 0, 1e-4);
  EXPECT_LE(run.largest_rise("droplet/energy"), 1e-9);
}

TEST(SpreadingDroplet, HasSecondOrderInTime)
{
  std::vector<double> radii;
  for (const double step : {0.1, 0.05, 0.025})
    radii.push_back(DropletRun<2>(navier_substrate(1) + until(2, step) +
                                  Keys{"Droplet/Cells across=4",
                                       "Contact line/Equilibrium angle=90 - 20*t^2/(1 + t^2)",
                                       "Contact line/Friction=1"})["droplet/contact_radius"]);
  EXPECT_NEAR(std::log2((radii[0] - radii[1]) / (radii[1] - radii[2])), 2, 0.3);
}

TEST(DropletMeshes, DegreesSolversAndAdaptivityAgree)
{
  const Keys spreading =
      navier_substrate(0.1) + until(1.2, 0.1) +
      Keys{"Axisymmetric=true", "Contact line/Equilibrium angle=60", "Contact line/Friction=1"};
  const DropletRun<2> plain(spreading);
  for (const Keys &keys :
       {Keys{"Discretization/Degree=3"}, Keys{"Solver/Linear solver=iterative"},
        all_solvers().back(), Keys{"Adaptivity/Strategy=h", "Adaptivity/Steps=4"}})
  {
    const DropletRun<2> run(spreading + keys);
    EXPECT_NEAR(run["droplet/contact_radius"], plain["droplet/contact_radius"], 2e-4) << keys[0];
    EXPECT_EQ(run["cells"] != plain["cells"], keys[0] == "Adaptivity/Strategy=h") << keys[0];
    EXPECT_LE(run.volume_drift(), 1e-4) << keys[0];
  }
  const DropletRun<3> round(spreading + Keys{"Axisymmetric=false", "Droplet/Cells across=4",
                                             "Droplet/Smallest cell=0.25"});
  EXPECT_NEAR(round["droplet/contact_radius"], plain["droplet/contact_radius"], 5e-3);
}

TEST(DropletFailures, AStreamerTanglesAndTheLastStateIsKept)
{
  // It hangs from the substrate, and is too heavy for that.
  const DropletRun<2> run(
      navier_substrate(1) + until(100, 0.25) +
          Keys{"Droplet/Cells across=4", "Axisymmetric=true", "Fluid/Body force=0; 5"},
      false);
  expect_phrases(run.failure, {"the mesh tangles"});
  EXPECT_GT(run["droplet/height"], 2);
  EXPECT_LE(run.volume_drift(), 1e-4);
}

TEST(DropletFailures, ImpossibleCasesAreRefusedWithTheReason)
{
  const Keys stuck = wall("substrate", "no slip");
  for (const auto &[keys, reason] : std::vector<std::pair<Keys, std::string>>{
           {stuck + Keys{"Droplet/Initial angle=180"}, "above 0 and below 180"},
           {stuck + Keys{"Contact line/Equilibrium angle=0"}, "above 0 and below 180"},
           {sliding() + Keys{"Contact line/Equilibrium angle=100*x"}, "the value is -100"},
           {sliding() + hysteresis() + Keys{"Contact line/Receding angle=95"},
            "Receding angle <= Equilibrium angle"},
           {stuck + Keys{"Contact line/Equilibrium angle=60"}, "the contact line must move"},
           {stuck + Keys{"Fluid/Body force=1; 0"}, "the contact line must move"},
           {stuck + hysteresis() + Keys{"Droplet/Initial angle=60"}, "the contact line must move"},
           {stuck + hysteresis() + Keys{"Fluid/Body force=0.1; 0"}, "accepted"},
           {boundary("substrate", "symmetry"), "must be a wall"},
           {sliding() + Keys{"Adaptivity/Strategy=hp"}, "keeps its degree"}})
    expect_phrases(refusal_by<DropletRun<2>>(until(0.1, 0.1) + keys), {reason});
  expect_phrases(
      DropletRun<2>(stuck + hysteresis() + until(10, 0.5) + Keys{"Fluid/Body force=0.2*t; 0"},
                    false)
          .failure,
      {"the contact line must move"});
  expect_phrases(
      DropletRun<2>(wall("substrate", "free slip") + until(1, 0.5) + Keys{"Fluid/Body force=1; 0"},
                    false)
          .failure,
      {"rigid motion"});
}

TEST(DropletPuddle, FlattensToTheCapillaryHeightWithFewRejectedSteps)
{
  const DropletRun<2> run(wall("substrate", "Navier", {"Slip coefficient=0.2"}) +
                          Keys{"Fluid/Body force=0; -32", "Time/End=500"});
  // The height is 2 √(γ / ρ g) sin(θ / 2).
  EXPECT_NEAR(run["droplet/height"], 0.25, 5e-4);
  EXPECT_NEAR(run["droplet/contact_angle"], 90, 1);
  EXPECT_LE(run["time_stepping/rejected_steps"], 10);
  EXPECT_EQ(run["drops/0/volume"], run["droplet/volume"]);
  EXPECT_NEAR(run["interface/upper/0"], run["droplet/contact_radius"], 1e-3);
}
} // namespace slipflow::internal
