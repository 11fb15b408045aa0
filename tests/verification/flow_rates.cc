#include "support/cases.h"
#include "support/files.h"

#include <complex>

namespace slipflow::internal
{
namespace
{
using numbers::PI;

Keys pumped_channel(const std::string &rate, const unsigned int cells_across = 4)
{
  return box("0, 0", "4, 1", cells_across) + flow_rate_on("left", rate) + pressure_on("right", 0);
}

/// A pipe of the radius 1 about the x axis, from 0 to 1; its wall is the top.
Keys pipe_about_x(const unsigned int cells_across)
{
  return box("0, 0", "1, 1", cells_across) + Keys{"Axisymmetric=true", "Axis=x"} +
         boundary("bottom", "axis");
}

/// The flow in a pipe of the radius 1 with the viscosity 1 and Navier's law, for the flow rate
/// e^(iωt).
struct Womersley
{
  using Complex = std::complex<double>;

  Womersley(const double density, const double frequency, const double slip_coefficient)
      : k(std::sqrt(Complex(0, -frequency * density))),
        factor(1. / (bessel(0, k) - slip_coefficient * k * bessel(1, k))),
        amplitude(1. / (PI * (1. - 2. * factor * bessel(1, k) / k))), gradient(-k * k * amplitude)
  {
  }

  static Complex bessel(const int order, const Complex z)
  {
    Complex term = std::pow(z / 2., order);
    Complex sum = 0;
    for (int m = 1; m < 40; term *= -z * z / (4. * m * (m + order)), ++m)
      sum += term;
    return sum;
  }

  Complex speed(const double radius) const
  {
    return amplitude * (1. - factor * bessel(0, k * radius));
  }

  Complex k;
  Complex factor;
  Complex amplitude;
  /// Minus that of the pressure.
  Complex gradient;
};
} // namespace

TEST(FlowRates, AFastFlowEntersWithTheSlipOfEachWall)
{
  // u = 0.65 y − y² / 2 for the gradient 1: the bottom sticks, and the top slips under the stress
  // 0.35.
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> flow(pumped_channel("19/120") + threshold_wall("bottom", 0.8, 1) +
                         threshold_wall("top", 0.2, 1) + solver +
                         Keys{"Fluid/Density=8000", "Output/Probes=0, 0.3"});
    EXPECT_NEAR(flow["boundaries/left/mean_pressure"], 4, 1e-6);
    EXPECT_NEAR(flow["boundaries/left/flux"], -19. / 120, 1e-13);
    EXPECT_NEAR(flow["probes/0/velocity/0"], 0.15, 1e-8);
  }
}

TEST(FlowRates, SeveralDriveAClosedDomainWhoseWallsBearOneStress)
{
  const Solved<2> flow(box("0, 0", "4, 1", 4) + flow_rate_on("left", "-7") +
                       flow_rate_on("right", "7") +
                       channel_walls("threshold", {"Threshold=0.3", "Slip coefficient=inf"}));
  EXPECT_NEAR(flow["boundaries/right/mean_pressure"] - flow["boundaries/left/mean_pressure"], 2.4,
              1e-8);
}

TEST(FlowRates, ASquareDuctInAnyDirectionHasItsSeries)
{
  const Scratch scratch;
  const std::string script = scratch.write("duct.geo", R"(
    Point(1) = {0, 0, 0}; a[] = Extrude{2/3, 1/3, -2/3}{Point{1}; Layers{3};};
    b[] = Extrude{-2/3, 2/3, -1/3}{Line{a[1]}; Layers{3}; Recombine;};
    c[] = Extrude{1/3, 2/3, 2/3}{Surface{b[1]}; Layers{2}; Recombine;};
    Physical Volume("fluid") = {c[1]}; Physical Surface("inlet") = {b[1]};
    Physical Surface("outlet") = {c[0]}; Physical Surface("wall") = {c[{2:5}]};
  )");
  double sum = 0;
  for (int n = 1; n < 200; n += 2)
    sum += std::tanh(n * PI / 2) / std::pow(n, 5);
  const double conductance = (1 - 192 / std::pow(PI, 5) * sum) / 12;
  // In metres, for a duct of 0.1 mm.
  const Solved<3> flow(mesh_file(script, {"Scale=1e-4"}) + flow_rate_on("inlet", "1e-12") +
                       pressure_on("outlet", 1e5) + wall("wall", "no slip") +
                       Keys{"Discretization/Degree=3", "Fluid/Viscosity=1e-3"});
  EXPECT_NEAR((flow["boundaries/inlet/mean_pressure"] - 1e5) * conductance / 1e-3, 1, 2e-4);
}

TEST(FlowRates, APasteSlidesAsAPlugOrShears)
{
  // Under the wall stress τ, the slip is 0.2 (τ − 0.5), and the shear adds π (x³/3 + x⁴/2 + x⁵/5) /
  // τ³ for x = τ − 1.
  for (const double stress : {0.8, 2.})
  {
    const double x = std::max(stress - 1, 0.);
    const double rate =
        PI * (0.2 * (stress - 0.5) + std::pow(x / stress, 3) * (1. / 3 + x / 2 + x * x / 5));
    const Solved<2> flow(pipe_about_x(8) + paste(1, 1, 0.5) + threshold_wall("top", 0.5, 0.2) +
                         flow_rate_on("left", round_trip_text(rate)) + pressure_on("right", 0));
    EXPECT_NEAR(flow["boundaries/left/mean_pressure"], 2 * stress, 1e-3 * stress);
  }
}

TEST(FlowRates, ARotatingWallGivesTheInflowItsSwirl)
{
  const Solved<2> flow(pipe_about_x(4) + wall("top", "no slip", {"Wall velocity=0; 0; 3"}) +
                       flow_rate_on("left", "pi/8") + flow_rate_on("right", "-pi/8") +
                       Keys{"Swirl=true", "Output/Probes=0, 0.5"});
  EXPECT_NEAR(flow["probes/0/velocity/0"], 3. / 16, 1e-9);
  EXPECT_NEAR(flow["probes/0/velocity/2"], 1.5, 1e-9);
}

TEST(FlowRates, PulsatingFlowWithSlipIsWomersleys)
{
  const Womersley exact(4, 2 * PI, 0.1);
  const Womersley::Complex phase = std::polar(1., 2 * PI * 2.2);
  std::vector<double> errors;
  for (const double step : {0.04, 0.02})
  {
    const Json last =
        steps_of<2>(pipe_about_x(3) + wall("top", "Navier", {"Slip coefficient=0.1"}) +
                    flow_rate_on("left", "sin(2*pi*t)") + pressure_on("right", 0) +
                    Keys{"Fluid/Density=4", "Discretization/Degree=4", "Time/End=2.2",
                         key("Time/Step", step), "Output/Probes=0, 0; 0.5, 0.7"})
            .back();
    EXPECT_NEAR(number_in(last, "probes/0/velocity/0"), (exact.speed(0) * phase).imag(),
                2 * step * step);
    EXPECT_NEAR(number_in(last, "probes/1/velocity/0"), (exact.speed(0.7) * phase).imag(),
                2 * step * step);
    EXPECT_NEAR(number_in(last, "boundaries/top/max_slip_speed"),
                std::abs((exact.speed(1) * phase).imag()), 2 * step * step);
    errors.push_back(std::abs(number_in(last, "boundaries/left/mean_pressure") -
                              (exact.gradient * phase).imag()) /
                     std::abs(exact.gradient));
  }
  EXPECT_LT(errors[1], 6e-3);
  EXPECT_GT(std::log2(errors[0] / errors[1]), 1.9);
}

TEST(FlowRates, AGoalsErrorIncludesThatOfTheProfile)
{
  // For the viscosity 1 + y, the flow rate per gradient is 3/2 − 1 / ln 2.
  const Solved<2> flow(pumped_channel("1", 2) + channel_walls("no slip") +
                       Keys{"Fluid/Viscosity=1 + y"} + adapted_for("pressure left", 1e-7));
  EXPECT_NEAR(flow["goal/value"] * (1.5 - 1 / std::log(2)) / 4, 1, 1e-7);
  EXPECT_GT(flow["adaptivity/cycle"], 2);
}

TEST(FlowRates, APeriodicChannelFindsItsPressureDrop)
{
  const Keys channel = box("0, 0", "4, 1", 4) + periodic("left", "right") +
                       Keys{"Boundaries/right/Flow rate=1", "Fluid/Density=100"};
  for (const Keys &solver : all_solvers())
    for (const auto &[slip_coefficient, drop] : {std::pair("0", 48.), {"inf", 2.4}})
    {
      const Solved<2> flow(
          channel +
          channel_walls("threshold",
                        {"Threshold=0.3", std::string("Slip coefficient=") + slip_coefficient}) +
          solver);
      EXPECT_NEAR(flow["boundaries/right/pressure_drop"], drop, 1e-7 * drop);
      EXPECT_NEAR(flow["boundaries/left/flux"], 1, 1e-10);
    }
}

TEST(FlowRates, ANormalSpeedCrossesACurvedBoundary)
{
  const Solved<2> flow(annulus(4) + boundary("inner wall", "normal speed", {"Speed=3"}) +
                       pressure_on("outer wall", 0) +
                       Keys{"Discretization/Degree=3", "Output/Probes=0, 1.5"});
  EXPECT_NEAR(flow["boundaries/outer wall/flux"], 6 * PI, 1e-6);
  EXPECT_NEAR(flow["probes/0/velocity/1"], 2, 1e-4);
}

TEST(FlowRates, WhatCannotBeDevelopedOrBalancedIsRefused)
{
  const Keys walls = channel_walls("no slip");
  expect_phrases(refusal_by<Prepared<2>>(annulus(4) + flow_rate_on("inner wall", "1") +
                                         pressure_on("outer wall", 0)),
                 {"inner wall/Type", "curved"});
  expect_phrases(refusal_by<Prepared<2>>(shape("pipe", 4, {"Radius=1", "Length=4"}) +
                                         flow_rate_on("wall", "1") + pressure_on("inlet", 0) +
                                         pressure_on("outlet", 0)),
                 {"wall/Type", "broken"});
  expect_phrases(refusal_by<Prepared<2>>(pipe_about_x(2) + flow_rate_on("top", "1") +
                                         pressure_on("left", 0) + pressure_on("right", 0)),
                 {"top/Type", "revolution is curved"});
  expect_phrases(refusal_by<Prepared<2>>(pumped_channel("y") + walls),
                 {"left/Flow rate", "not on x, y or z"});
  expect_phrases(refusal_by<Prepared<2>>(box("0, 0", "4, 1", 2) + walls +
                                         flow_rate_on("left", "1 + t") +
                                         flow_rate_on("right", "-1") + Keys{"Time/End=1"}),
                 {"left/Flow rate", "at t =", "net inflow"});
  expect_phrases(
      refusal_by<Prepared<2>>(box("0, 0", "4, 1", 2) + walls + periodic("left", "right") +
                              Keys{"Boundaries/left/Flow rate=1", "Boundaries/right/Flow rate=-1"}),
      {"the partner has one too"});
}
} // namespace slipflow::internal
