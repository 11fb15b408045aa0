#include "support/cases.h"
#include "support/errors.h"

#include <iostream>

namespace slipflow::internal
{
namespace
{
/// The optimal orders are k + 1 for the velocity, and k for the pressure and the stress.
void expect_optimal_orders(const Keys &keys, const ExactFlow &exact, const unsigned int degree)
{
  std::vector<FlowErrors> errors;
  for (const double refinements : {0., 1.})
  {
    const Solved<2> run(keys + Keys{key("Discretization/Degree", degree), "Solver/Tolerance=1e-12",
                                    key("Geometry/Refinements", refinements)});
    errors.push_back(errors_of(run.simulation.state(), exact));
  }
  const double velocity = std::log2(errors[0].velocity / errors[1].velocity);
  const double pressure = std::log2(errors[0].pressure / errors[1].pressure);
  const double stress = std::log2(errors[0].stress / errors[1].stress);
  std::cout << formatted(
      "degree %u: velocity %.1e (%.2f), pressure %.1e (%.2f), stress %.1e (%.2f)\n", degree,
      errors[1].velocity, velocity, errors[1].pressure, pressure, errors[1].stress, stress);
  EXPECT_GE(velocity, degree + 0.9);
  EXPECT_GE(pressure, degree - 0.1);
  EXPECT_GE(stress, degree - 0.1);
}

/// A wall of the annulus that turns at the speed mean + ripple · cos θ.
Keys turning_wall(const std::string &name, const double radius, const double mean,
                  const double ripple)
{
  const std::string rate = formatted("(%g + %g*x/%g)/%g", mean, ripple, radius, radius);
  return threshold_wall(name, 1, 0.5, {"Wall velocity=-y*" + rate + "; x*" + rate});
}
} // namespace

TEST(CurvedConvergence, StokesFlowBetweenSlippingCircles)
{
  // The stream function −4 ln r + (r³ − 5r + 4/r) cos θ / 20 is biharmonic, and constant on
  // r = 1 and 2. There it has the speeds 4 + 0.3 cos θ and 2 − 0.3 cos θ, and drags the walls with
  // −8 − cos θ and 2 + 0.5 cos θ. The law then asks for these speeds of the walls:
  const Keys keys = annulus(8) + turning_wall("inner wall", 1, 7.5, 0.8) +
                    turning_wall("outer wall", 2, 1.5, -0.55);
  const ExactFlow exact{[](const Complex x, const Complex y)
                        {
                          const Complex r2 = x * x + y * y;
                          const Complex radial = 2. - 8. / (r2 * r2);
                          return std::array<Complex, 2>{
                              -4. * y / r2 + x * y * radial / 20.,
                              4. * x / r2 - (r2 - 5. + 4. / r2 + x * x * radial) / 20.};
                        },
                        [](double /*x*/, const double y) { return -0.4 * y; }};
  for (const unsigned int degree : {2, 3})
    expect_optimal_orders(keys, exact, degree);
}

TEST(KovasznayConvergence, AtReynoldsNumber40)
{
  constexpr double wave = 2 * numbers::PI;
  const double decay = 20 - std::hypot(20, wave);
  const std::string envelope = "exp(" + round_trip_text(decay) + "*x)";
  Keys keys = box("-0.5, -0.5", "1, 1", 16) + Keys{"Fluid/Viscosity=0.025", "Fluid/Density=1"};
  for (const char *side : {"left", "right", "bottom", "top"})
    keys = keys + boundary(side, "velocity",
                           {formatted("Velocity=1 - %s*cos(2*pi*y); %.17g*%s*sin(2*pi*y)",
                                      envelope.c_str(), decay / wave, envelope.c_str())});
  const ExactFlow exact{[=](const Complex x, const Complex y)
                        {
                          return std::array<Complex, 2>{
                              1. - std::exp(decay * x) * std::cos(wave * y),
                              decay / wave * std::exp(decay * x) * std::sin(wave * y)};
                        },
                        [=](const double x, double /*y*/) { return -std::exp(2 * decay * x) / 2; }};
  for (const unsigned int degree : {2, 3})
    expect_optimal_orders(keys, exact, degree);
}
} // namespace slipflow::internal
