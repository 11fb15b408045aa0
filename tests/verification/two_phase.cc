#include "support/interface_runs.h"

namespace slipflow::internal
{
namespace
{
Keys closed_square(const unsigned int cells_across)
{
  return box("0, 0", "1, 1", cells_across) + walls({"left", "right", "bottom", "top"});
}

Keys refined(const unsigned int times)
{
  return {"Adaptivity/Strategy=h", key("Adaptivity/Cycles", times + 1)};
}

/// The unit hemisphere on a wall with the slip length 0.1, about the axis.
Keys sessile(const unsigned int cells_across)
{
  return box("0, 0", "2, 2", cells_across) + Keys{"Axisymmetric=true"} + boundary("left", "axis") +
         walls({"right", "top"}) + wall("bottom", "Navier", {"Slip coefficient=0.1"}) +
         level_set("sqrt(x^2 + y^2 + z^2) - 1");
}

Keys towards_60()
{
  return in_section("Contact line", {"Equilibrium angle=60", "Friction=1"});
}

/// A quarter of it.
Keys in_3d()
{
  return Keys{"Axisymmetric=false", "Geometry/Lower corner=0, 0, 0",
              "Geometry/Upper corner=1.6, 1.6, 1.6"} +
         boundary("left", "symmetry") + boundary("back", "symmetry") + wall("front", "no slip");
}
} // namespace

TEST(TwoPhaseAtRest, PressureJumpsByLaplacesLaw)
{
  const Keys heavy = densities(1000, 1) + until(1, 0.1);
  const PhaseRun<2> planar(heavy + closed_square(16) +
                           level_set("(x - 0.5)^2 + (y - 0.5)^2 - 0.0625") +
                           Keys{"Output/Probes=0.5, 0.5; 0.74, 0.51; 0.76, 0.51"});
  EXPECT_NEAR(planar["probes/0/pressure"], 4 * (1 - numbers::PI / 16), 2e-3);
  EXPECT_NEAR(planar["probes/1/pressure"] - planar["probes/2/pressure"], 4, 2e-3);
  EXPECT_LE(planar["max_speed"], 1e-3);
  EXPECT_NEAR(planar["droplet/circularity"], 1, 1e-6);

  const PhaseRun<2> round(heavy + sessile(12) + Keys{"Output/Probes=0, 0.5; 1.5, 1.5"});
  EXPECT_NEAR(round["probes/0/pressure"] - round["probes/1/pressure"], 2, 2e-3);
  const PhaseRun<3> quarter(heavy + sessile(6) + in_3d() +
                            Keys{"Time/End=0.2", "Output/Probes=0.1, 0.5, 0.2; 1.5, 1.5, 1.5"});
  EXPECT_NEAR(quarter["probes/0/pressure"] - quarter["probes/1/pressure"], 2, 2e-3);
  EXPECT_NEAR(quarter["droplet/contact_radius"], 1, 1e-3);
  EXPECT_NEAR(quarter["droplet/contact_angle"], 90, 0.1);
}

TEST(TwoPhaseAtRest, SpuriousCurrentsFallWithSecondOrder)
{
  std::vector<double> speeds;
  for (const unsigned int times : {1, 3})
    speeds.push_back(
        PhaseRun<2>(closed_square(8) + refined(times) + until(1e-4, 1e-4) +
                    level_set("sqrt((x - 0.51)^2 + (y - 0.47)^2) - 0.25") +
                    Keys{"Surrounding fluid/Viscosity=1", "Solver/Tolerance=1e-8"})["max_speed"]);
  EXPECT_GE(std::log2(speeds[0] / speeds[1]) / 2, 1.8);
}

TEST(TwoPhaseAtRest, SliversHarmNeitherAccuracyNorGmres)
{
  // With no shift, the circle touches faces at vertices, and passes through eight more.
  std::vector<double> iterations;
  std::vector<double> speeds;
  for (const double shift : {0.5, 0., 1e-13, -1e-10, 1e-7, -1e-4, 0.01, 0.1, 0.25, 0.75, 0.999, 1.})
  {
    const PhaseRun<2> run(box("-8, -8", "8, 8", 16) + walls({"left", "right", "bottom", "top"}) +
                          densities(1, 1e-3) + until(1, 1) +
                          level_set(formatted("sqrt((x - %.17g)^2 + y^2) - 5", shift)) +
                          Keys{"Solver/Tolerance=1e-8", "Output/Probes=0, 0; 7, 7"});
    EXPECT_NEAR(run["probes/0/pressure"] - run["probes/1/pressure"], 0.2, 2e-5) << shift;
    speeds.push_back(run["max_speed"]);
    EXPECT_LE(speeds.back(), 1.3 * speeds[0]) << shift;
    iterations.push_back(run["linear_iterations"]);
    EXPECT_LE(iterations.back(), 1.3 * iterations[0]) << shift;
  }
}

TEST(TwoPhaseLayers, WeightKinksThePressureWhereverTheInterfaceLies)
{
  for (const double depth : {0.5, 0.5 + 1e-9, 0.5 - 1e-5, 0.58})
  {
    const PhaseRun<2> run(
        closed_square(4) + walls({"left", "right"}, "free slip") + densities(1000, 1) +
        until(0.3, 0.1) + level_set(formatted("y - %.17g", depth)) +
        Keys{"Gravity=0, -10", "Solver/Tolerance=1e-9", "Output/Probes=0.3, 0; 0.3, 1"});
    EXPECT_NEAR(run["probes/0/pressure"] - run["probes/1/pressure"], 10 * (999 * depth + 1), 1e-5)
        << depth;
    EXPECT_LE(run["max_speed"], 1e-8) << depth;
  }
}

TEST(TwoPhaseLayers, ShearOverAThresholdWallIsExact)
{
  // The stress τ is the same in both, and 1 = (τ − 1e-4) + 0.4 τ + 0.6 τ / μ.
  for (const double viscosity : {1e-3, 0.5, 1e3})
  {
    const PhaseRun<2> run(
        box("0, 0", "1, 1", 4) + periodic("left", "right") + threshold_wall("bottom", 1e-4, 1) +
        wall("top", "no slip", {"Wall velocity=1; 0"}) + level_set("y - 0.4") + until(0.2, 0.1) +
        Keys{key("Surrounding fluid/Viscosity", viscosity), "Solver/Tolerance=1e-9"});
    EXPECT_NEAR(run["boundaries/bottom/force/0"] * (1.4 + 0.6 / viscosity), 1.0001, 1e-5)
        << viscosity;
    EXPECT_NEAR(run["droplet/height"], 0.4, 1e-7) << viscosity;
  }
}

TEST(TwoPhaseLayers, TheVelocityHasThirdOrderAcrossACircle)
{
  // The shear stress r⁴ has the angular velocity (r⁴ − R⁴) / 4μ in either fluid.
  const Point<2> centre(0.03, 0.02);
  const std::string x = "(x - 0.03)";
  const std::string y = "(y - 0.02)";
  const std::string r2 = "(" + x + "^2 + " + y + "^2)";
  const auto turning = [&](const std::string &rate)
  { return "-" + y + "*" + rate + "; " + x + "*" + rate; };
  Keys keys = level_set("sqrt" + r2 + " - 0.6") + until(1e-9, 1e-9) +
              Keys{"Interface/Surface tension=1e-9", "Surrounding fluid/Viscosity=1",
                   "Solver/Tolerance=1e-10", "Fluid/Body force=" + turning("(-6)*" + r2),
                   "Surrounding fluid/Body force=" + turning("(-6)*" + r2)};
  for (const char *side : {"left", "right", "bottom", "top"})
    keys = keys + boundary(side, "velocity", {"Velocity=" + turning("(" + r2 + "^2 - 0.6^4)/4")});
  // A sunflower's seeds cover the ring evenly.
  std::vector<Point<2>> offsets;
  std::string probes = "Output/Probes=";
  for (unsigned int i = 0; i < 400; ++i)
  {
    offsets.push_back(std::sqrt(0.1 + 0.7 * i / 400) *
                      Point<2>(std::cos(2.39996 * i), std::sin(2.39996 * i)));
    probes += formatted("%s%.17g, %.17g", i > 0 ? "; " : "", centre[0] + offsets[i][0],
                        centre[1] + offsets[i][1]);
  }
  for (const double viscosity : {1e-3, 0.1, 10., 1e3})
  {
    std::vector<double> errors;
    for (const unsigned int cells : {12, 48})
    {
      const PhaseRun<2> run(keys + box("-1, -1", "1, 1", cells) +
                            Keys{probes, key("Fluid/Viscosity", viscosity)});
      double sum = 0;
      for (unsigned int i = 0; i < offsets.size(); ++i)
      {
        const double r = offsets[i].norm();
        const double rate = (std::pow(r, 4) - std::pow(0.6, 4)) / (4 * (r < 0.6 ? viscosity : 1));
        const Json &velocity = run.rows.back()["probes"][i]["velocity"];
        sum += (Point<2>(velocity[0], velocity[1]) + rate * cross_product_2d(offsets[i]))
                   .norm_square();
      }
      errors.push_back(std::sqrt(sum));
    }
    const double order = std::log2(errors[0] / errors[1]) / 2;
    std::cout << "viscosity ratio " << viscosity << ": order " << order << std::endl;
    EXPECT_GE(order, 2.8) << viscosity;
  }
}

TEST(TwoPhaseLayers, AMeniscusIsPushedAlongAChannel)
{
  // Between walls without friction it moves as a plug, and each line bears the force 2 · 0.1.
  const PhaseRun<2> run(box("0, 0", "3, 1", 6) + walls({"bottom", "top"}, "free slip") +
                        boundary("left", "velocity", {"Velocity=0.1; 0"}) +
                        pressure_on("right", 0) + level_set("x - 1") + until(10, 0.25) +
                        Keys{"Contact line/Friction=2", "Output/Probes=0.3, 0.5"});
  EXPECT_NEAR(run["droplet/volume"], 2, 1e-3);
  EXPECT_NEAR(run["probes/0/pressure"], 0.4, 1e-3);
  EXPECT_NEAR(cosine(run["droplet/contact_angle"]), -0.2, 2e-3);
}

TEST(TwoPhaseMotion, ADropIsCarriedAroundAPeriodicChannel)
{
  const PhaseRun<2> run(
      box("0, 0", "1, 1", 6) + refined(2) + periodic("left", "right") +
      walls({"bottom", "top"}, "free slip") + densities(1000, 1) +
      level_set("sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.25") +
      Keys{"Time/End=1", "Fluid/Initial velocity=1; 0", "Surrounding fluid/Initial velocity=1; 0"});
  EXPECT_NEAR(run["droplet/centroid/0"], 0.5, 1e-3);
  EXPECT_NEAR(run["droplet/circularity"], 1, 1e-4);
  EXPECT_LE(run.volume_drift(), 1e-3);
  EXPECT_LE(std::abs(run["droplet/volume_drift"]), 1e-3);
}

TEST(TwoPhaseMotion, OscillatesAtRayleighsFrequency)
{
  // Half of a free drop: ω² = 8 γ / ρ R³.
  const double period = 2 * numbers::PI / std::sqrt(8);
  const PhaseRun<2> run(sessile(4) + refined(2) + Keys{"Boundaries/bottom/Slip coefficient=inf"} +
                        densities(1, 1e-3) + until(period, period / 100) +
                        level_set("sqrt(x^2 * 1.01 + y^2 / 1.01^2) - 1") +
                        Keys{"Fluid/Viscosity=1e-3", "Surrounding fluid/Viscosity=1e-5"});
  const std::vector<double> heights = run.column("droplet/centroid/1");
  const double amplitude = 0.01 * 3 / 8;
  EXPECT_NEAR((heights[0] - heights[50]) / amplitude, 2, 0.05);
  // A frequency that is off by 1 % would give 0.06.
  EXPECT_NEAR((heights[75] - heights[25]) / (2 * amplitude), 0, 0.03);
}

TEST(TwoPhaseMotion, HasSecondOrderInTime)
{
  std::vector<double> heights;
  for (const double step : {0.1, 0.05, 0.025})
    heights.push_back(PhaseRun<2>(closed_square(12) + densities(1, 2) + until(0.8, step) +
                                  level_set("sqrt((x - 0.5)^2 + (y - 0.4)^2) - 0.25") +
                                  Keys{"Fluid/Viscosity=0.05", "Surrounding fluid/Viscosity=0.05",
                                       "Interface/Surface tension=0.01", "Fluid/Body force=0; 2*t",
                                       "Solver/Tolerance=1e-7"})["droplet/centroid/1"]);
  EXPECT_NEAR(std::log2((heights[0] - heights[1]) / (heights[1] - heights[2])), 2, 0.3);
}

TEST(TwoPhaseWetting, SpreadsAsOnAMovingMesh)
{
  const Keys common = towards_60() + until(6, 0.1) + Keys{"Axisymmetric=true"};
  const std::vector<double> expected =
      DropletRun<2>(common + wall("substrate", "Navier", {"Slip coefficient=0.1"}))
          .column("droplet/contact_radius");
  for (const double smoothing : {0., 0.3})
  {
    const PhaseRun<2> run(
        common + sessile(4) + refined(2) +
        Keys{"Surrounding fluid/Viscosity=1e-3", key("Interface/Smoothing", smoothing)});
    const std::vector<double> radii = run.column("droplet/contact_radius");
    ASSERT_EQ(radii.size(), expected.size());
    for (std::size_t step = 0; step < radii.size(); ++step)
      EXPECT_NEAR(radii[step] / expected[step], 1, 0.01) << step << ' ' << smoothing;
    EXPECT_LE(run.largest_rise("droplet/energy"), 0) << smoothing;
    EXPECT_LE(run.volume_drift(), 1e-3) << smoothing;
  }
}

TEST(TwoPhaseWetting, EndsAtTheCapWithAnyLaws)
{
  const Keys spreading =
      sessile(3) + refined(2) + until(60, 1) + Keys{"Contact line/Equilibrium angle=60"};
  for (const Keys &keys :
       {Keys{"Contact line/Equilibrium angle=120"},
        in_section("Contact line", {"Law=molecular-kinetic", "Jump frequency=0.1", "Jump length=1",
                                    "Thermal energy=0.05"}),
        Keys{"Fluid/Rheology=power law", "Fluid/Power index=1.2", "Fluid/Viscosity=0.5"},
        threshold_wall("bottom", 1e-3, 1)})
  {
    const PhaseRun<2> run(spreading + keys);
    const double angle = keys.size() == 1 ? 120 : 60;
    EXPECT_NEAR(run["droplet/contact_radius"], cap_contact_radius(angle), 2e-3) << keys[0];
    EXPECT_NEAR(run["droplet/contact_angle"], angle, 0.3) << keys[0];
  }
}

TEST(TwoPhaseWetting, ALineStaysPinnedWithinItsHysteresis)
{
  const auto pressed = [](const double weight, const Keys &keys)
  {
    return PhaseRun<2>(sessile(13) + until(20, 0.5) +
                       Keys{formatted("Fluid/Body force=0; %g", -weight)} + keys);
  };
  const PhaseRun<2> pinned = pressed(1, hysteresis());
  EXPECT_NEAR(pinned["droplet/contact_radius"], 1, 1e-3);
  const DropletRun<2> reference(
      hysteresis() + wall("substrate", "Navier", {"Slip coefficient=0.1"}) + until(20, 0.5) +
      Keys{"Axisymmetric=true", "Fluid/Body force=0; -1"});
  EXPECT_NEAR(pinned["droplet/contact_angle"], reference["droplet/contact_angle"], 0.2);
  // This weight bends the rim to a radius of 0.2, which takes finer cells.
  EXPECT_NEAR(pressed(4, hysteresis() + Keys{"Geometry/Cells across=26"})["droplet/contact_angle"],
              110, 0.5);
  // On coarse cells, no false bubble may grow on the wall behind that rim.
  EXPECT_NEAR(pressed(4, hysteresis() + until(80, 0.5))["droplet/contact_radius"],
              pressed(4, hysteresis() + until(5, 0.5))["droplet/contact_radius"], 5e-3);
  EXPECT_NEAR(pressed(1, {"Boundaries/bottom/Slip coefficient=0"})["droplet/contact_radius"], 1,
              5e-3);
}

TEST(TwoPhaseWetting, TwoDropletsMerge)
{
  const PhaseRun<2> run(box("-3.5, 0", "3.5, 2", 4) + refined(1) + walls({"left", "right", "top"}) +
                        wall("bottom", "Navier", {"Slip coefficient=1"}) +
                        level_set("min(sqrt((x - 1.2)^2 + y^2), sqrt((x + 1.1)^2 + y^2)) - 1") +
                        Keys{"Contact line/Equilibrium angle=60", "Time/End=60"});
  // A segment of 60 degrees with the area π.
  EXPECT_NEAR(run["droplet/contact_radius"],
              cosine(30) * std::sqrt(numbers::PI / (numbers::PI / 3 - cosine(30) / 2)), 5e-3);
  EXPECT_LE(run.volume_drift(), 1e-3);
}

TEST(TwoPhaseMotion, ABubbleKeepsItsVolumeAsItsSkirtTears)
{
  // Case 2 of Hysing et al., with loose solves.
  const PhaseRun<2> run(box("0, 0", "0.5, 2", 4) + refined(2) + boundary("left", "symmetry") +
                        wall("right", "free slip") + walls({"bottom", "top"}) + densities(1, 1000) +
                        level_set("sqrt(x^2 + (y - 0.5)^2) - 0.25") +
                        Keys{"Gravity=0, -0.98", "Fluid/Viscosity=0.1",
                             "Surrounding fluid/Viscosity=10", "Interface/Surface tension=1.96",
                             "Time/End=3", "Solver/Tolerance=1e-2"});
  EXPECT_LT(run["droplet/circularity"], 0.7);
  EXPECT_LE(run.volume_drift(), 2e-4);
}

TEST(TwoPhaseMeshes, DegreesSolversAndMeshesAgree)
{
  const Keys spreading = sessile(12) + towards_60() + densities(1, 0.01) + until(1, 0.1) +
                         Keys{"Axisymmetric=false", "Solver/Tolerance=1e-7"} +
                         boundary("left", "symmetry");
  const PhaseRun<2> plain(spreading);
  for (const auto &[keys, tolerance] :
       std::vector<std::pair<Keys, double>>{{{"Solver/Linear solver=direct"}, 1e-6},
                                            {{"Solver/Matrix-free=false"}, 1e-6},
                                            {{"Discretization/Degree=3"}, 3e-3},
                                            {refined(2) + Keys{"Geometry/Cells across=3"}, 1e-4}})
    EXPECT_NEAR(PhaseRun<2>(spreading + keys)["droplet/contact_radius"],
                plain["droplet/contact_radius"], tolerance)
        << keys.back();

  // Most of the error is made at the line.
  const double fine = PhaseRun<2>(spreading + refined(2))["droplet/contact_radius"];
  EXPECT_NEAR(PhaseRun<2>(spreading + refined(0) +
                          Keys{"Adaptivity/Extra line levels=2"})["droplet/contact_radius"],
              fine, 0.2 * std::abs(plain["droplet/contact_radius"] - fine));
}

TEST(TwoPhaseMeshes, AQuarterIn3dAgreesWithTheAxisymmetricForm)
{
  const Keys spreading = towards_60() + until(0.8, 0.2) + densities(1, 0.01);
  const PhaseRun<2> round(sessile(8) + spreading + Keys{"Geometry/Upper corner=1.6, 1.6"});
  const PhaseRun<3> quarter(sessile(4) + refined(1) + in_3d() + spreading);
  EXPECT_NEAR(quarter["droplet/contact_radius"], round["droplet/contact_radius"], 2e-3);
  EXPECT_NEAR(4 * quarter["droplet/volume"], 2 * numbers::PI / 3, 2e-3);
}

TEST(TwoPhaseFailures, ImpossibleCasesAreRefusedWithTheReason)
{
  const Keys drop =
      closed_square(8) + until(0.1, 0.1) + level_set("sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.25");
  for (const auto &[keys, reason] : std::vector<std::pair<Keys, std::string>>{
           {level_set("x + 1"), "no zero in the domain"},
           {level_set("0"), "no zero in the domain"},
           {level_set("sqrt((x - 0.53)^2 + (y - 0.53)^2) - 0.01"), "smaller than a cell"},
           {level_set("min(y - 0.3, sqrt((x - 0.5)^2 + (y - 0.75)^2) - 0.04)"),
            "is smaller than a cell"},
           {level_set("sqrt((x - 0.53)^2 + (y - 0.53)^2) - 0.04") + refined(3), "accepted"},
           {level_set("1e-20 * (y - 0.4)"), "accepted"},
           {level_set("sqrt(x - 0.5)"), "Interface/Level set: the value is not a number"},
           {{"Contact line/Equilibrium angle=190"}, "above 0 and below 180"},
           {{"Surrounding fluid/Body force=sqrt(x - 0.5); 0"}, "Surrounding fluid/Body force"},
           {{"Discretization/Degree=5"}, "at most 4"},
           {{"Solver/Preconditioner=coupled"}, "Expected auto or block"},
           {{"Adaptivity/Strategy=hp"}, "keep their degree"},
           {{"Adaptivity/Tolerance=0.1"}, "follows the interface"},
           {refined(9) + Keys{"Adaptivity/Maximum unknowns=5000"}, "Adaptivity/Cycles"}})
    expect_phrases(refusal_by<PhaseRun<2>>(drop + keys), {reason});
}
} // namespace slipflow::internal
