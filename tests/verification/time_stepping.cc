#include "support/cases.h"

#include <complex>
#include <iostream>

namespace slipflow::internal
{
namespace
{
/// The unit square, periodic in x, with a density of 1.
Keys endless_channel(const unsigned int cells_across, const unsigned int degree)
{
  return box("0, 0", "1, 1", cells_across) + periodic("left", "right") +
         Keys{"Fluid/Density=1", key("Discretization/Degree", degree)};
}

Keys both_walls(const std::string &law, const Keys &keys = {})
{
  return wall("bottom", law, keys) + wall("top", law, keys);
}

/// Left alone in a slippery box. Their kinetic energy starts at 31/72.
Keys vortices(const double viscosity)
{
  Keys keys = box("0, 0", "1, 1", 8) +
              Keys{"Fluid/Density=1", key("Fluid/Viscosity", viscosity),
                   "Fluid/Initial velocity=sin(pi*x)*cos(pi*y) + 2*sin(3*pi*x)*cos(2*pi*y)/3; "
                   "-cos(pi*x)*sin(pi*y) - cos(3*pi*x)*sin(2*pi*y)"};
  for (const char *side : {"left", "right", "bottom", "top"})
    keys = keys + threshold_wall(side, 0.01, 100);
  return keys;
}

/// The flux of the endless channel under the force cos(ω t), once its start is forgotten. The wall
/// stress is 2 slip + β d(slip)/dt.
struct Oscillation
{
  Oscillation(const double frequency, const double slip_inertia) : frequency(frequency)
  {
    const std::complex<double> rate(0, frequency);
    const std::complex<double> k = std::sqrt(rate);
    const std::complex<double> friction = 2. + rate * slip_inertia;
    amplitude = (1. - friction * 2. / k * std::sinh(k / 2.) /
                          (friction * std::cosh(k / 2.) + k * std::sinh(k / 2.))) /
                rate;
    keys = Keys{formatted("Fluid/Body force=cos(%g*t); 0", frequency), "Time/End=5"} +
           (slip_inertia > 0
                ? both_walls("dynamic", {"Slip coefficient=0.5", key("Slip inertia", slip_inertia)})
                : both_walls("Navier", {"Slip coefficient=0.5"}));
  }

  /// Relative to the amplitude.
  double largest_error(const std::vector<Json> &steps) const
  {
    double error = steps.size() > 100 ? 0 : 1;
    for (const Json &step : steps)
      if (const double time = number_in(step, "final/time"); time > 4.5)
        error = std::max(error, std::abs(number_in(step, "boundaries/right/flux") -
                                         (amplitude * std::polar(1., frequency * time)).real()));
    return error / std::abs(amplitude);
  }

  double frequency;
  std::complex<double> amplitude;
  Keys keys;
};
} // namespace

TEST(TimeConvergence, IsOfSecondOrderWithMovingData)
{
  // u = sin 2t + (2 + cos t) y + t³ y² lies in the spaces. The bottom's stress is 2 + cos t.
  const std::string flow = "sin(2*t) + (2 + cos(t))*y + t^3*y^2; 0";
  const Keys keys = endless_channel(2, 2) + boundary("top", "velocity", {"Velocity=" + flow}) +
                    wall("bottom", "threshold",
                         {"Threshold=1 + sin(t)/2", "Slip coefficient=0.5",
                          "Wall velocity=sin(2*t) - (1 + cos(t) - sin(t)/2)/2; 0"}) +
                    Keys{"Fluid/Initial velocity=" + flow, "Fluid/Density=3", "Time/End=1",
                         "Output/Probes=0.5, 0.25",
                         "Fluid/Body force=3*(2*cos(2*t) - sin(t)*y + 3*t^2*y^2) - 2*t^3; 0"};
  const double exact = std::sin(2.) + (2 + std::cos(1.)) / 4 + 1. / 16;
  for (const Keys &solver : all_solvers())
  {
    std::vector<double> errors;
    for (const double step : {0.005, 0.0025})
      errors.push_back(number_in(steps_of<2>(keys + solver + Keys{key("Time/Step", step)}).back(),
                                 "probes/0/velocity/0") -
                       exact);
    std::cout << formatted("error %.2e, order %.3f\n", errors[1], std::log2(errors[0] / errors[1]));
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.05);
  }
}

TEST(TimeConvergence, TaylorGreenVortexDriftsAndDecays)
{
  // It is carried along x at the speed 1, and decays like exp(−8π² ν t).
  const Keys keys =
      endless_channel(4, 5) + periodic("bottom", "top") +
      Keys{"Fluid/Viscosity=0.002", "Time/End=0.5", "Output/Probes=0.1, 0.2",
           "Fluid/Initial velocity=1 + sin(2*pi*x)*cos(2*pi*y); -cos(2*pi*x)*sin(2*pi*y)"};
  const double exact = -std::cos(2 * numbers::PI * (0.1 - 0.5)) * std::sin(2 * numbers::PI * 0.2) *
                       std::exp(-4 * numbers::PI * numbers::PI * 0.002);
  std::vector<double> errors;
  for (const double step : {0.02, 0.01})
    errors.push_back(
        number_in(steps_of<2>(keys + Keys{key("Time/Step", step)}).back(), "probes/0/velocity/1") -
        exact);
  std::cout << formatted("error %.2e, order %.3f\n", errors[1], std::log2(errors[0] / errors[1]));
  EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.15);
}

TEST(OscillatingChannel, WithNavierAndDynamicWalls)
{
  for (const double slip_inertia : {0., 0.1})
  {
    const Oscillation exact(5, slip_inertia);
    const Keys keys = endless_channel(2, 4) + exact.keys;
    const double coarse = exact.largest_error(steps_of<2>(keys + Keys{"Time/Step=0.04"}));
    const double fine = exact.largest_error(steps_of<2>(keys + Keys{"Time/Step=0.02"}));
    const std::vector<Json> controlled = steps_of<2>(keys);
    std::cout << formatted("β = %g: error %.1e, order %.2f; %.1e in %zu controlled steps\n",
                           slip_inertia, fine, std::log2(coarse / fine),
                           exact.largest_error(controlled), controlled.size());
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.1);
    EXPECT_LE(exact.largest_error(controlled), 1e-3);
  }
}

TEST(AdaptivityInTime, ResolvesAnOscillatingLayer)
{
  const Oscillation exact(20, 0.1);
  const std::vector<Json> steps =
      steps_of<2>(endless_channel(2, 2) + exact.keys +
                  Keys{"Time/Step=0.005", "Adaptivity/Strategy=hp", "Adaptivity/Tolerance=5e-3",
                       "Adaptivity/Steps=7"});
  std::set<double> sizes;
  for (const Json &step : steps)
    sizes.insert(number_in(step, "unknowns/velocity"));
  EXPECT_GT(sizes.size(), 2U);
  // BDF2 alone is off by (ω Δt)² / 3.
  EXPECT_LE(exact.largest_error(steps), 4e-3);
}

TEST(AdaptivityInTime, AChangeOfTheMeshCostsAnExactFlowNothing)
{
  // u = t (1 + 2y − 2y²) is exact in space and time. Each wall slips at t under the stress 2t.
  const Keys keys = endless_channel(1, 4) +
                    both_walls("dynamic", {"Slip coefficient=inf", "Slip inertia=2*t"}) +
                    Keys{"Geometry/Refinements=1",
                         "Fluid/Body force=1 + 2*y - 2*y^2 + 4*t; 0",
                         "Time/End=1",
                         "Time/Step=0.1",
                         "Adaptivity/Strategy=hp",
                         "Adaptivity/Steps=3"};
  const std::vector<Json> steps = steps_of<2>(keys);
  EXPECT_EQ(number_in(steps.back(), "degrees/max"), 2);
  for (const Json &step : steps)
    EXPECT_NEAR(number_in(step, "boundaries/right/flux"), number_in(step, "final/time") * 4 / 3,
                1e-9);
}

TEST(AdaptivityInTime, CoarsensAfterABoundaryLayer)
{
  const std::vector<Json> steps =
      steps_of<2>(endless_channel(2, 2) + both_walls("no slip") +
                  Keys{"Fluid/Body force=1; 0", "Time/End=3", "Adaptivity/Strategy=h",
                       "Adaptivity/Cycles=3", "Adaptivity/Steps=5"});
  double most_cells = 0;
  for (const Json &step : steps)
    most_cells = std::max(most_cells, number_in(step, "cells"));
  EXPECT_GT(most_cells, 16);
  EXPECT_LE(most_cells, 64);
  EXPECT_EQ(number_in(steps.back(), "cells"), 4);
  EXPECT_NEAR(number_in(steps.back(), "boundaries/right/flux"), 1. / 12, 1e-8);
}

TEST(StartUp, SlipBeginsWhenTheStressReachesTheThreshold)
{
  const auto stress = [](const double time)
  {
    double sum = 0.5;
    for (int n = 1; n < 100; n += 2)
      sum -= 4 / std::pow(n * numbers::PI, 2) * std::exp(-std::pow(n * numbers::PI, 2) * time);
    return sum;
  };
  const std::vector<Json> steps = steps_of<2>(
      endless_channel(2, 5) + both_walls("threshold", {"Threshold=0.3", "Slip coefficient=1"}) +
      Keys{"Fluid/Body force=1; 0", "Time/End=0.1", "Time/Step=5e-4"});
  const auto first = std::find_if(steps.begin(), steps.end(),
                                  [](const Json &step)
                                  { return number_in(step, "boundaries/top/max_slip_speed") > 0; });
  ASSERT_TRUE(first != steps.begin() && first != steps.end());
  std::cout << formatted("slip begins in the step to %g\n", number_in(*first, "final/time"));
  EXPECT_LT(stress(number_in(first[-1], "final/time")), 0.3);
  EXPECT_GT(stress(number_in(*first, "final/time")), 0.3);
  EXPECT_EQ(number_in(*first, "boundaries/top/slip_fraction"), 1);
  EXPECT_EQ(number_in(*first, "final/regularization"), 0);
}

TEST(StartUp, ControlledStepsPassAJump)
{
  // The top starts to move at t = 0.33.
  const std::vector<Json> steps =
      steps_of<2>(endless_channel(2, 5) + wall("bottom", "no slip") +
                  wall("top", "no slip", {"Wall velocity=t > 0.33; 0"}) + Keys{"Time/End=0.4"});
  double flux = 0.5;
  for (int n = 1; n < 100; n += 2)
    flux -= 4 / std::pow(n * numbers::PI, 2) * std::exp(-std::pow(n * numbers::PI, 2) * 0.07);
  EXPECT_NEAR(number_in(steps.back(), "boundaries/right/flux"), flux, 2e-4);
  EXPECT_GT(number_in(steps.back(), "time_stepping/rejected_steps"), 0);
}

TEST(StartUp, AStepThatFailsIsRetriedShorter)
{
  const std::vector<Json> steps = steps_of<2>(vortices(1e-6) + Keys{"Time/End=4", "Time/Step=2"});
  EXPECT_GT(number_in(steps.back(), "time_stepping/rejected_steps"), 0);
  EXPECT_EQ(std::count_if(steps.begin(), steps.end(),
                          [](const Json &step)
                          { return std::fmod(number_in(step, "final/time"), 2) == 0; }),
            2);
}

TEST(StartUp, EachLawAndRheologyEndsInItsSteadyFlow)
{
  const Keys threshold = both_walls("threshold", {"Threshold=0.3", "Slip coefficient=1"});
  const std::vector<Keys> cases{
      both_walls("power law", {"Friction=2", "Exponent=0.5"}),
      both_walls("formula", {"Relation=stress - 0.2 - sinh(slip)", "Threshold=0.2"}),
      both_walls("Coulomb", {"Threshold=0.2", "Friction coefficient=0.1", "Slip coefficient=1"}),
      both_walls("slip weakening", {"Threshold=0.4", "Kinetic threshold=0.2",
                                    "Weakening speed=0.05", "Slip coefficient=1"}),
      both_walls("anisotropic Navier", {"Groove direction=1; 0; 1", "Slip coefficient along=1",
                                        "Slip coefficient across=0.1"}),
      both_walls("dynamic", {"Threshold=0.3", "Slip coefficient=1", "Slip inertia=0.2"}),
      threshold + Keys{"Fluid/Density=0"},
      threshold + in_section("Fluid", {"Rheology=power law", "Power index=0.6"}),
      threshold +
          in_section("Fluid", {"Rheology=Carreau-Yasuda", "Power index=0.5", "Relaxation time=3"}),
      threshold + in_section("Fluid", {"Rheology=stress power law", "Reference stress=0.3",
                                       "Power index=1.3"}),
      threshold + in_section("Fluid", {"Rheology=Bingham", "Yield stress=0.125"}),
      threshold + in_section("Fluid", {"Rheology=Herschel-Bulkley", "Yield stress=0.125",
                                       "Power index=0.7"})};
  for (const Keys &own : cases)
  {
    SCOPED_TRACE(listed(own));
    const Keys keys = box("0, 0", "0.25, 1", 1) + periodic("left", "right") +
                      Keys{"Geometry/Refinements=1", "Fluid/Density=1", "Fluid/Body force=1; 0"} +
                      own;
    const Json last = steps_of<2>(keys + Keys{"Time/End=20", "Time/Step=0.25"}).back();
    const double flux = Solved<2>(keys)["boundaries/right/flux"];
    // A result is within about sqrt(ε) of the exact one.
    EXPECT_NEAR(number_in(last, "boundaries/right/flux"), flux,
                flux * std::max(1e-7, std::sqrt(number_in(last, "final/regularization"))));
  }
}

TEST(KineticEnergy, NeverGrowsWithoutForcing)
{
  for (const double viscosity : {1e-1, 1e-3, 1e-6})
  {
    double last = 31. / 72;
    for (const Json &step : steps_of<2>(vortices(viscosity) + Keys{"Time/End=2", "Time/Step=0.02"}))
      ASSERT_LT(number_in(step, "kinetic_energy"),
                std::exchange(last, number_in(step, "kinetic_energy")))
          << "viscosity " << viscosity << ", time " << step["final"]["time"];
  }
}

TEST(Stabilization, LeavesAnExactFlowExact)
{
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(driven_channel(2) + threshold_wall("bottom", 0.8, 1) +
                        threshold_wall("top", 0.2, 1) + solver +
                        Keys{"Fluid/Density=500", "Discretization/Stabilization=true"});
    EXPECT_NEAR(run["boundaries/right/flux"], 19. / 120, 1e-10);
  }
}

TEST(Stabilization, KeepsALayerFromSpoilingTheRest)
{
  // Fluid crosses the channel at the speed 1, so u = y + (1 − e^(ρy)) / (e^ρ − 1).
  const auto error = [](const std::string &stabilization)
  {
    const Solved<2> run(endless_channel(8, 2) + both_walls("no slip", {"Wall velocity=0; 1"}) +
                        Keys{"Fluid/Density=200", "Fluid/Body force=200; 0",
                             "Output/Probes=0.5, 0.375",
                             "Discretization/Stabilization=" + stabilization});
    return std::abs(run["probes/0/velocity/0"] - 0.375);
  };
  EXPECT_LE(error("true"), 1e-3);
  EXPECT_GE(error("false"), 1e-2);
}
} // namespace slipflow::internal
