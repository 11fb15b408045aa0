#include "support/cases.h"
#include "support/errors.h"

#include <iostream>

namespace slipflow::internal
{
namespace
{
/// Keys for a wall, and its slip under the stress 1/2 and the pressure 2.
struct KnownWall
{
  Keys keys;
  double slip;
};

std::vector<KnownWall> known_walls()
{
  return {
      {{"Law=no slip"}, 0},
      {{"Law=Navier", "Slip coefficient=0.1"}, 0.05},
      {{"Law=threshold", "Threshold=0.4", "Slip coefficient=0.2"}, 0.02},
      {{"Law=power law", "Friction=2", "Exponent=0.5"}, 1. / 16},
      {{"Law=power law", "Friction=500", "Exponent=3"}, 0.1},
      {{"Law=formula", "Threshold=0.2",
        "Relation=(stress - 0.2)*(1 + stress*slip) - 3*slip - 15*slip^3"},
       0.1},
      {{"Law=Coulomb", "Threshold=0.1", "Friction coefficient=0.15", "Slip coefficient=0.5"}, 0.05},
      // The stress falls from 0.45 to 0.33, and is back at 1/2 for the slip 0.1.
      {{"Law=slip weakening", "Threshold=0.45", "Kinetic threshold=0.25", "Weakening speed=0.01",
        key("Slip coefficient", 0.1 / (0.25 - 0.2 * std::exp(-10.)))},
       0.1},
      {{"Law=anisotropic Navier", "Groove direction=0; 1; 1", "Slip coefficient along=1",
        "Slip coefficient across=0.1"},
       0.05}};
}

/// Keys for Fluid, and its shear rate for a stress.
struct KnownFluid
{
  Keys keys;
  std::function<double(double)> rate;
};

double carreau_yasuda_rate(const double stress)
{
  double low = 0;
  double high = 10;
  for (unsigned int bisection = 0; bisection < 60; ++bisection)
  {
    const double rate = (low + high) / 2;
    (rate * (0.1 + 1.9 * std::pow(1 + std::pow(5 * rate, 1.5), -0.4)) < stress ? low : high) = rate;
  }
  return low;
}

std::vector<KnownFluid> known_fluids()
{
  return {{{"Rheology=power law", "Viscosity=0.8", "Power index=0.5"},
           [](const double stress) { return std::pow(stress / 0.8, 2); }},
          {{"Rheology=power law", "Viscosity=2", "Power index=1.25"},
           [](const double stress) { return std::pow(stress / 2, 0.8); }},
          {{"Rheology=Carreau-Yasuda", "Viscosity=2", "Infinite-shear viscosity=0.1",
            "Relaxation time=5", "Yasuda exponent=1.5", "Power index=0.4"},
           carreau_yasuda_rate},
          {{"Rheology=Bingham", "Viscosity=0.5", "Yield stress=0.25"},
           [](const double stress) { return std::max(stress - 0.25, 0.) / 0.5; }},
          {{"Rheology=Herschel-Bulkley", "Viscosity=0.4", "Yield stress=0.125", "Power index=0.5"},
           [](const double stress) { return std::pow(std::max(stress - 0.125, 0.) / 0.4, 2); }},
          {{"Rheology=stress power law", "Viscosity=2", "Reference stress=0.3", "Power index=0.4"},
           [](const double stress)
           { return stress / 2 * std::pow(1 + stress * stress / 0.09, 0.75); }}};
}

/// ∫ y^power rate(y) dy from 0 to 1/2. In the flows here, the stress is the distance y from the
/// middle.
double rate_moment(const KnownFluid &fluid, const int power)
{
  const QIterated<1> rule(QGauss<1>(4), 64);
  double sum = 0;
  for (unsigned int q = 0; q < rule.size(); ++q)
    sum += rule.weight(q) / 2 * std::pow(rule.point(q)[0] / 2, power) *
           fluid.rate(rule.point(q)[0] / 2);
  return sum;
}

/// A body force of 1 between the walls y = 0 and 1, under the pressure 2.
template <int dim>
Keys forced_slab(const Keys &law)
{
  const Keys common = pressure_on("left", 2) + pressure_on("right", 2) +
                      boundary("bottom", "wall", law) + boundary("top", "wall", law) +
                      Keys{"Solver/Linear solver=iterative"};
  if (dim == 2)
    return common + box("0, 0", "1, 1", 8) + Keys{"Fluid/Body force=1; 0"};
  return common + box("0, 0, 0", "0.25, 1, 0.25", 2) + Keys{"Fluid/Body force=1; 0; 0"} +
         wall("back", "free slip") + wall("front", "free slip");
}

template <int dim>
void expect_every_pair()
{
  for (const KnownFluid &fluid : known_fluids())
    for (const KnownWall &known : known_walls())
    {
      SCOPED_TRACE(listed(fluid.keys + known.keys));
      const Solved<dim> run(forced_slab<dim>(known.keys) + in_section("Fluid", fluid.keys));
      const double flux = known.slip + 2 * rate_moment(fluid, 1);
      EXPECT_NEAR(run["boundaries/right/flux"] / run["boundaries/right/area"], flux, 1e-3 * flux);
      EXPECT_NEAR(run["boundaries/top/max_slip_speed"], known.slip, 1e-6);
      // Only a yield stress needs a regularization.
      EXPECT_LE(run["final/regularization"], fluid.rate(0.01) == 0 ? 1e-7 : 0);
      EXPECT_LE(run["checks/regularization_error"], 1e-5);
    }
}
} // namespace

TEST(Laws, EachWallMeetsItsClosedForm)
{
  for (const KnownWall &known : known_walls())
  {
    SCOPED_TRACE(listed(known.keys));
    const Solved<2> run(forced_slab<2>(known.keys));
    EXPECT_NEAR(run["boundaries/right/flux"], 1. / 12 + known.slip, 1e-9);
    EXPECT_EQ(run["final/regularization"], 0);
  }
}

TEST(Laws, CoulombFollowsThePressure)
{
  // The pressure is 4 − x, so the threshold is 0.2 everywhere.
  const Keys law{"Threshold=0.05*x", "Friction coefficient=0.05", "Slip coefficient=1"};
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(driven_channel(4) + solver + wall("bottom", "Coulomb", law) +
                        wall("top", "Coulomb", law));
    EXPECT_NEAR(run["boundaries/right/flux"], 1. / 12 + 0.3, 1e-9);
  }
}

TEST(Laws, CoulombInAClosedDomain)
{
  // The pressure is −y. With the threshold 1, the speed is B (1/r − r/4) for B = 6/7.
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(annulus(4) + solver + wall("outer wall", "no slip") +
                        Keys{"Fluid/Body force=0; -1", "Discretization/Degree=4"} +
                        wall("inner wall", "Coulomb",
                             {"Wall velocity=-y; x", "Threshold=1 - 0.5*max(-y, 0)",
                              "Friction coefficient=0.5", "Slip coefficient=0.5"}));
    EXPECT_NEAR(run["boundaries/inner wall/max_slip_speed"], 1 - 9. / 14, 1e-4);
  }
}

TEST(Laws, GroovesTurnTheSlip)
{
  // The stress (1, 0, 0) on grooves along (3, 0, 4)/5 gives the slip (0.28, 0, 0.24).
  Keys keys = box("0, 0, 0", "1, 1, 1", 2) + Keys{"Output/Probes=0.5, 0, 0.5"} +
              wall("bottom", "anisotropic Navier",
                   {"Groove direction=3; 1; 4", "Slip coefficient along=0.6",
                    "Slip coefficient across=0.1"});
  for (const char *side : {"left", "right", "top", "back", "front"})
    keys = keys + boundary(side, "velocity", {"Velocity=0.28 + y; 0; 0.24"});
  const Solved<3> run(keys);
  EXPECT_NEAR(run["probes/0/velocity/0"], 0.28, 1e-10);
  EXPECT_NEAR(run["probes/0/velocity/2"], 0.24, 1e-10);
  EXPECT_NEAR(run["boundaries/bottom/force/2"], 0, 1e-9);
}

TEST(Laws, WeakeningSteeperThanThePenalty)
{
  // The descent is 2000, and 10 μ/h is 80.
  const auto flux = [](const double threshold)
  {
    return Solved<2>(
        forced_slab<2>({"Law=slip weakening", key("Threshold", threshold),
                        key("Kinetic threshold", threshold - 0.2), "Weakening speed=1e-4",
                        "Slip coefficient=1"}))["boundaries/right/flux"];
  };
  EXPECT_NEAR(flux(0.45), 1. / 12 + 0.25, 1e-9);
  EXPECT_NEAR(flux(0.75), 1. / 12, 1e-9);
}

TEST(Laws, DissipationBalancesTheWorkOfThePressure)
{
  const Keys law{"Threshold=0.5", "Kinetic threshold=0.3", "Weakening speed=0.02",
                 "Slip coefficient=1"};
  const Solved<2> run(knee(16) + pressure_on("inlet", 4) + pressure_on("outlet", 0) +
                      wall("inner wall", "slip weakening", law) +
                      wall("outer wall", "slip weakening", law) + power_law_fluid(1, 0.5) +
                      Keys{"Output/Postprocessors=dissipation"});
  EXPECT_GT(run["boundaries/inner wall/slip_fraction"], 0.5);
  EXPECT_NEAR((run["postprocessors/dissipation/bulk"] + run["postprocessors/dissipation/walls"]) /
                  (4 * run["boundaries/outlet/flux"]),
              1, 1e-4);
}

TEST(RheologiesInThePlane, EachWithEachWall)
{
  expect_every_pair<2>();
}

TEST(RheologiesInSpace, EachWithEachWall)
{
  expect_every_pair<3>();
}

TEST(Rheologies, InARoundPipe)
{
  for (const KnownFluid &fluid : known_fluids())
  {
    SCOPED_TRACE(listed(fluid.keys));
    const Solved<3> run(shape("pipe", 8, {"Radius=0.5", "Length=0.125"}) +
                        pressure_on("inlet", 0.25) + pressure_on("outlet", 0) +
                        threshold_wall("wall", 0.4, 0.2) + in_section("Fluid", fluid.keys) +
                        Keys{"Solver/Linear solver=iterative"});
    const double flux = numbers::PI * (0.02 / 4 + rate_moment(fluid, 2));
    EXPECT_NEAR(run["boundaries/outlet/flux"], flux, 5e-3 * flux);
  }
}

TEST(Rheologies, PowerLawConvergesBetweenSlippingCircles)
{
  // For the index 1/2, the speed 1/r³ has the shear rate 4/r⁴ and the stress 2/r².
  const ExactFlow exact{[](const Complex x, const Complex y)
                        {
                          const Complex r2 = x * x + y * y;
                          return std::array<Complex, 2>{-y / (r2 * r2), x / (r2 * r2)};
                        },
                        [](double /*x*/, double /*y*/) { return 0; }};
  std::vector<double> errors;
  for (const unsigned int cells : {8, 16})
  {
    const Solved<2> run(annulus(cells) + power_law_fluid(1, 0.5) +
                        threshold_wall("inner wall", 1, 0.5, {"Wall velocity=-1.5*y; 1.5*x"}) +
                        wall("outer wall", "Navier", {"Slip coefficient=0.25"}));
    errors.push_back(errors_of(run.simulation.state(), exact).velocity);
  }
  std::cout << formatted("velocity %.1e (%.2f)\n", errors[1], std::log2(errors[0] / errors[1]));
  EXPECT_GE(std::log2(errors[0] / errors[1]), 2.9);
}

TEST(Rheologies, DevelopedFlowLeavesThroughAnOutflowWithInertia)
{
  const Solved<2> run(driven_channel(8) + wall("bottom", "no slip") + wall("top", "no slip") +
                      power_law_fluid(0.8, 0.5) +
                      Keys{"Fluid/Density=50", "Discretization/Degree=3"});
  const double flux = 1 / (32 * 0.64);
  EXPECT_NEAR(run["boundaries/right/flux"], flux, 1e-9);
  const Solved<2> open(box("0, 0", "4, 1", 8) + pressure_on("left", 4) +
                       boundary("right", "outflow") + wall("bottom", "no slip") +
                       wall("top", "no slip") + power_law_fluid(0.8, 0.5) +
                       Keys{"Fluid/Density=50", "Discretization/Degree=3"});
  EXPECT_NEAR(open["boundaries/right/flux"], flux, 1e-9);
  EXPECT_EQ(open["final/density"], 50);
}

TEST(Rheologies, UnitsChangeNothing)
{
  // Times are 1e6 as long, so the consistency is 1e3 times as large.
  for (const Keys &inlet :
       {pressure_on("inlet", 4), boundary("inlet", "velocity", {"Velocity=0; -0.1*SPEED"})})
  {
    const auto force = [&](const double speed)
    {
      Keys own = inlet;
      if (const auto place = own.back().find("SPEED"); place != std::string::npos)
        own.back().replace(place, 5, round_trip_text(speed));
      return Solved<2>(knee(4) + own + pressure_on("outlet", 0) +
                       threshold_wall("inner wall", 0.45, speed) + wall("outer wall", "no slip") +
                       power_law_fluid(1 / std::sqrt(speed), 0.5))["boundaries/inner wall/force/0"];
    };
    EXPECT_NEAR(force(1e-6) / force(1), 1, 1e-7);
  }
}

TEST(Rheologies, BinghamFluidBelowItsYieldStress)
{
  const Solved<2> stuck(forced_slab<2>({"Law=no slip"}) + bingham_fluid(0.6));
  EXPECT_EQ(stuck["max_speed"], 0);
  const Solved<2> plug(forced_slab<2>({"Law=Navier", "Slip coefficient=0.1"}) + bingham_fluid(0.6));
  EXPECT_NEAR(plug["boundaries/right/flux"], 0.05, 1e-5);
}

TEST(Rheologies, GivenRegularizationIsMet)
{
  // At the rate g = 1 of Couette flow, the stress is g (1 + σ / sqrt(g² + ε g²)).
  const Solved<2> run(box("0, 0", "1, 1", 2) + pressure_on("left", 0) + pressure_on("right", 0) +
                      wall("bottom", "no slip") + wall("top", "no slip", {"Wall velocity=1; 0"}) +
                      bingham_fluid(2) + Keys{"Continuation/Final regularization=2e-4"});
  EXPECT_EQ(run["final/regularization"], 2e-4);
  EXPECT_NEAR(run["boundaries/bottom/force/0"], 1 + 2 / std::sqrt(1 + 2e-4), 1e-9);
}

TEST(Rheologies, FlowsWithoutShear)
{
  for (const Keys &fluid : {power_law_fluid(1, 0.5), power_law_fluid(1, 2), bingham_fluid(1)})
  {
    SCOPED_TRACE(listed(fluid));
    const Keys channel =
        box("0, 0", "1, 1", 4) + pressure_on("left", 1) + fluid + pressure_on("right", 1);
    EXPECT_EQ(Solved<2>(channel + wall("bottom", "no slip") + wall("top", "no slip"))["max_speed"],
              0);
    const Keys belt{"Wall velocity=1; 0"};
    EXPECT_NEAR(Solved<2>(channel + wall("bottom", "no slip", belt) +
                          wall("top", "no slip", belt))["boundaries/right/flux"],
                1, 1e-9);
    EXPECT_LE(Solved<2>(channel + wall("bottom", "no slip") + wall("top", "no slip") +
                        Keys{"Fluid/Body force=1; 0", "Boundaries/right/Pressure=2"})["max_speed"],
              1e-9);
  }
}
} // namespace slipflow::internal
