

#include "support/cases.h"

namespace slipflow::internal
{
namespace
{
/// A pipe of radius 1/2 and length 1, under the pressure gradient 2.
Keys revolved_pipe(const unsigned int cells_across)
{
  return Keys{"Axisymmetric=true"} + box("0, 0", "0.5, 1", cells_across) +
         boundary("left", "axis") + pressure_on("bottom", 2) + pressure_on("top", 0);
}

std::string axisymmetric_refusal(const Keys &keys)
{
  try
  {
    Attempt<2>{revolved_pipe(2) + wall("right", "no slip") + keys};
  }
  catch (const InputError &error)
  {
    return error.parameter() + ": " + error.what();
  }
  return "accepted";
}
} // namespace

TEST(Axisymmetric, RoundPipeHasItsClosedForm)
{
  for (const Keys &solver : all_solvers())
  {
    // The wall stress is 1/2, and the slip 1.
    const Solved<2> flow(revolved_pipe(4) + threshold_wall("right", 0.3, 5) + solver +
                         Keys{"Output/Probes=0, 0.5"});
    EXPECT_NEAR(flow["boundaries/top/flux"], numbers::PI * (1. / 4 + 1. / 64), 1e-9);
    EXPECT_NEAR(flow["boundaries/right/area"], numbers::PI, 1e-12);
    EXPECT_NEAR(flow["boundaries/right/force/1"], numbers::PI / 2, 1e-9);
    EXPECT_EQ(flow["boundaries/right/force/0"], 0);
    EXPECT_NEAR(flow["probes/0/velocity/1"], 1.125, 1e-9);
  }
}

TEST(Axisymmetric, PowerLawFluidInARoundPipe)
{
  // π n R³ / (3n + 1) · (wall stress)^(1/n)
  const Solved<2> flow(revolved_pipe(8) + wall("right", "no slip") +
                       in_section("Fluid", {"Rheology=power law", "Power index=0.5"}));
  EXPECT_NEAR(flow["boundaries/top/flux"], numbers::PI * 0.025 * 0.25, 1e-6);
}

TEST(Axisymmetric, StretchingHasTheHoopStress)
{
  // v = (−x, 2y) has the shear rate √12, and with the index 2 the viscosity too. The traction on
  // the top is then known.
  const double viscosity = std::sqrt(12);
  const Solved<2> flow(
      Keys{"Axisymmetric=true", "Output/Probes=0.3, 0.4", "Output/Postprocessors=dissipation"} +
      box("0, 0", "1, 1", 3) + in_section("Fluid", {"Rheology=power law", "Power index=2"}) +
      boundary("left", "axis") + boundary("bottom", "symmetry") +
      boundary("right", "traction", {"Traction=0; 0"}) +
      boundary("top", "velocity", {"Velocity=-x; 2"}));
  EXPECT_NEAR(flow["probes/0/velocity/0"], -0.3, 1e-8);
  EXPECT_NEAR(flow["probes/0/hoop_stress"], 0, 1e-7);
  EXPECT_NEAR(flow["boundaries/top/force/1"], -6 * viscosity * numbers::PI, 1e-7);
  EXPECT_NEAR(flow["postprocessors/dissipation/bulk"], 12 * viscosity * numbers::PI, 1e-7);
}

TEST(Axisymmetric, MistakesAreRefused)
{
  for (const auto &[keys, reason] : std::vector<std::pair<Keys, std::string>>{
           {{"Axisymmetric=false"}, "needs 'set Axisymmetric = true'"},
           {{"Geometry/Lower corner=-0.5, 0"}, "x is the radius"},
           {{"Geometry/Lower corner=0.1, 0"}, "off the axis"},
           {{"Boundaries/left/Type=symmetry"}, "Set its Type to axis"},
           {{"Gravity=1; 0"}, "along the axis"}})
    expect_phrases(axisymmetric_refusal(keys), {reason});
}
} // namespace slipflow::internal
