#include "support/cases.h"

#include <slipflow/physics/lumped_boundary.h>

namespace slipflow::internal
{
namespace
{
/// It lets fluid out only, against the pressure 2 Q².
class CheckValve : public LumpedBoundary
{
  std::vector<Number> equations(const Port &port) const override
  {
    return {port.pressure > 0 ? Number(port.pressure - 2 * port.flux * abs(port.flux)) : port.flux};
  }
};

/// A pump that feeds back what leaves on the right, with the pressure 9 − 6 Q.
class Recirculation : public LumpedBoundary
{
  std::vector<Number> equations(const Port &port) const override
  {
    return {port.pressure - 9 + 6 * port.flux_through("right")};
  }
};

class Miscounted : public LumpedBoundary
{
  std::vector<Number> equations(const Port &port) const override
  {
    return {port.flux, port.pressure};
  }
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(CheckValve, "check valve", "For tests.");
SLIPFLOW_REGISTER_BOUNDARY_TYPE(Recirculation, "recirculation", "For tests.");
SLIPFLOW_REGISTER_BOUNDARY_TYPE(Miscounted, "miscounted", "For tests.");

/// Its resistance is 48.
Keys plain_channel(const unsigned int cells_across = 2)
{
  return box("0, 0", "4, 1", cells_across) + channel_walls("no slip");
}

Keys windkessel(const std::string &name, const double resistance, const Keys &keys = {})
{
  return boundary(name, "Windkessel", Keys{key("Resistance", resistance)} + keys);
}
} // namespace

TEST(LumpedModels, ResistancesOfAnySizeLieInSeries)
{
  for (const Keys &solver : all_solvers())
    for (const double resistance : {12., 1e9})
    {
      const Solved<2> flow(
          plain_channel(4) + solver + windkessel("left", 0, {"Distal pressure=7"}) +
          windkessel("right", resistance, {"Distal resistance=3", "Distal pressure=1"}));
      const double flux = 6 / (51 + resistance);
      EXPECT_NEAR(flow["boundaries/right/flux"], flux, 1e-6 * flux);
      EXPECT_NEAR(flow["boundaries/right/unknowns/capacitor_pressure"], 1 + 3 * flux, 1e-8);
    }
}

TEST(LumpedModels, LargeResistancesCostNoIterations)
{
  const auto iterations = [](const double resistance)
  {
    const Solved<2> flow(box("0, 0", "2, 1", 16) + flow_rate_on("left", "1") +
                         wall("bottom", "no slip") + windkessel("top", resistance) +
                         windkessel("right", 3 * resistance) +
                         Keys{"Solver/Linear solver=iterative"});
    if (resistance > 1)
    {
      EXPECT_NEAR(flow["boundaries/top/flux"], 0.75, 1e-5);
    }
    return flow["linear_iterations"];
  };
  EXPECT_LE(iterations(1e7), 1.2 * iterations(0.1));
}

TEST(LumpedModels, ACapacitorChargesUnderAPulsatingFlowThatTurnsBack)
{
  // P' = 10 Q − P for Q = sin t, from P = 4.
  const Keys keys =
      plain_channel() + flow_rate_on("left", "sin(t)") + Keys{"Time/End=4"} +
      windkessel("right", 2, {"Capacitance=0.1", "Distal resistance=10", "Initial pressure=4"});
  const double exact = 2 * std::sin(4) + 5 * (std::sin(4) - std::cos(4)) + 9 * std::exp(-4);
  const auto error = [&](const double step)
  {
    return std::abs(number_in(steps_of<2>(keys + Keys{key("Time/Step", step)}).back(),
                              "boundaries/right/mean_pressure") -
                    exact);
  };
  EXPECT_NEAR(std::log2(error(0.1) / error(0.05)), 2, 0.15);
}

TEST(LumpedModels, StepsFollowACapacitorThatTheFlowDoesNotShow)
{
  const std::vector<Json> rows =
      steps_of<2>(plain_channel() + flow_rate_on("left", "1") +
                  Keys{"Time/End=1", "Time/Maximum step=1", "Output/Interval=1"} +
                  windkessel("right", 0, {"Capacitance=1e-3", "Distal resistance=10"}));
  for (const Json &row : rows)
    EXPECT_NEAR(number_in(row, "boundaries/right/mean_pressure"),
                10 * (1 - std::exp(-100 * number_in(row, "final/time"))), 3e-3);
}

TEST(LumpedModels, FastBackflowIsStableAndKeepsTheMeanPressure)
{
  // The fluid comes in at a Reynolds number of 1000.
  const std::vector<Json> rows =
      steps_of<2>(plain_channel(4) + flow_rate_on("left", "-min(t, 1)") + windkessel("right", 5) +
                  Keys{"Fluid/Density=1000", "Time/End=6", "Time/Step=0.2"});
  for (const Json &row : rows)
    EXPECT_LT(number_in(row, "max_speed"), 1.6);
  EXPECT_NEAR(number_in(rows.back(), "boundaries/right/force/0"), -5, 1e-6);
}

TEST(LumpedModels, AWeightLeavesTheMeanPressureAndDrivesNoFlow)
{
  const Solved<2> flow(plain_channel() + wall("left", "no slip") +
                       windkessel("right", 1, {"Distal pressure=3"}) +
                       Keys{"Gravity=0; -10", "Fluid/Density=2"});
  EXPECT_NEAR(flow["boundaries/right/mean_pressure"], 3, 1e-10);
  EXPECT_LT(flow["max_speed"], 1e-10);
  EXPECT_EQ(warnings_in(flow.summary), "");
}

TEST(LumpedModels, AResistanceHoldsAPlugBetweenWallsWithoutFriction)
{
  const Solved<2> flow(box("0, 0", "4, 1", 2) + channel_walls("free slip") +
                       pressure_on("left", 6) + windkessel("right", 12));
  EXPECT_NEAR(flow["boundaries/right/flux"], 0.5, 1e-9);
}

TEST(LumpedModels, AGoalFeelsTheResistance)
{
  // For the viscosity 1 + y, the channel's resistance is 4 / (3/2 − 1 / ln 2).
  const double flux = 6 / (100 + 4 / (1.5 - 1 / std::log(2)));
  for (const auto &[goal, exact] : {std::pair("flux right", flux), {"force right x", 100 * flux}})
  {
    const Solved<2> flow(plain_channel() + pressure_on("left", 6) + windkessel("right", 100) +
                         Keys{"Fluid/Viscosity=1 + y", std::string("Adaptivity/Goal=") + goal});
    EXPECT_LT(std::abs(flow["goal/corrected_value"] - exact),
              0.1 * std::abs(flow["goal/value"] - exact));
  }
}

TEST(LumpedModels, AUsersValveOpensAndCloses)
{
  const Keys valve = plain_channel() + boundary("right", "check valve");
  const Solved<2> open(valve + pressure_on("left", 50));
  EXPECT_NEAR(open["boundaries/right/flux"], 1, 1e-10);

  const Solved<2> closed(valve + pressure_on("left", -50));
  EXPECT_NEAR(closed["boundaries/right/flux"], 0, 1e-10);
  EXPECT_NEAR(closed["boundaries/right/mean_pressure"], -50, 1e-8);
}

TEST(LumpedModels, AUsersCircuitJoinsTwoBoundaries)
{
  const Solved<2> flow(plain_channel() + boundary("left", "recirculation") +
                       boundary("right", "outflow") + Keys{"Solver/Linear solver=direct"});
  EXPECT_NEAR(flow["boundaries/right/flux"], 1. / 6, 1e-10);
  EXPECT_EQ(flow["newton_steps"], 1);
}

TEST(LumpedModels, ABadModelIsNamed)
{
  expect_phrases(
      Attempt<2>(plain_channel() + pressure_on("left", 1) + boundary("right", "miscounted"))
          .failure,
      {"'right'", "gives 2 equation(s), but needs 1"});
  expect_phrases(refusal_by<Prepared<2>>(plain_channel() + pressure_on("left", 1) +
                                         windkessel("right", 1, {"Capacitance=1"})),
                 {"right/Distal resistance", "drain at once"});
}
} // namespace slipflow::internal
