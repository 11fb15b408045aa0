#include "support/cases.h"

namespace slipflow::internal
{
namespace
{
Keys frictionless_ring()
{
  return annulus(4) + wall("inner wall", "free slip") + wall("outer wall", "free slip");
}

Keys frictionless_channel()
{
  return driven_channel(4) + wall("bottom", "free slip") + wall("top", "free slip");
}

template <int dim>
unsigned int free_motions_of(const Keys &keys)
{
  const Meshed<dim> mesh(keys);
  const Spaces<dim> spaces(mesh.triangulation, 2);
  return FlowSystem<dim>(mesh.flow_case.model, spaces, LinearMethod::direct).n_free_motions();
}
} // namespace

TEST(NullSpace, FreeMotionsAreCounted)
{
  EXPECT_EQ(free_motions_of<2>(frictionless_ring()), 1U);
  EXPECT_EQ(free_motions_of<3>(frictionless_ring() + Keys{"Geometry/Cells across=1"}), 3U);
  EXPECT_EQ(free_motions_of<2>(frictionless_channel()), 1U);
  EXPECT_EQ(free_motions_of<2>(knee(2) + pressure_on("inlet", 0) + pressure_on("outlet", 0) +
                               wall("inner wall", "free slip") + wall("outer wall", "free slip")),
            0U);

  // Only a traction lets a pipe's content spin.
  const Keys pipe = shape("pipe", 3, {"Radius=1", "Length=2"}) + wall("wall", "free slip") +
                    boundary("outlet", "outflow");
  EXPECT_EQ(free_motions_of<3>(pipe + pressure_on("inlet", 0)), 1U);
  EXPECT_EQ(free_motions_of<3>(pipe + boundary("inlet", "traction", {"Traction=0"})), 2U);
}

TEST(NullSpace, FrictionlessChannelGetsNoMomentum)
{
  // u = cos(π y) has no mean, and no stress on the walls.
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(frictionless_channel() + pressure_on("left", 0) + solver +
                        Keys{"Fluid/Body force=pi^2*cos(pi*y); 0", "Discretization/Degree=4",
                             "Output/Probes=1, 0"});
    EXPECT_NEAR(run["probes/0/velocity/0"], 1, 1e-5);
    EXPECT_NEAR(run["boundaries/right/flux"], 0, 1e-10);
  }
}

TEST(NullSpace, FrictionlessRingGetsNoAngularMomentum)
{
  // The rate of turning ω = r³/3 − 3r²/2 + 2r + c has no stress at r = 1 and 2, needs the force
  // −(r³ω′)′/r², and has ∫ ω r³ dr = 0 for c = −(127/21 − 63/4 + 62/5) / (15/4).
  const double constant = -(127. / 21 - 63. / 4 + 62. / 5) / (15. / 4);
  const char *const factor = "(12 - 5*sqrt(x^2 + y^2) - 6/sqrt(x^2 + y^2))";
  for (const Keys &solver : all_solvers())
    for (const double density : {0., 5.})
    {
      const Solved<2> run(frictionless_ring() + solver +
                          Keys{formatted("Fluid/Body force=-y*%s; x*%s", factor, factor),
                               key("Fluid/Density", density), "Discretization/Degree=3",
                               "Output/Probes=1, 0"});
      EXPECT_NEAR(run["probes/0/velocity/1"], 5. / 6 + constant, 1e-4);
    }
}

TEST(NullSpace, LoadOnAFreeMotionHasNoSteadyFlow)
{
  for (const Keys &solver : all_solvers())
    for (const Keys &keys :
         {frictionless_channel(), frictionless_ring() + Keys{"Fluid/Body force=-y; x"},
          frictionless_channel() + pressure_on("left", 1e5 + 0.01) + pressure_on("right", 1e5)})
      EXPECT_NE(Attempt<2>(keys + solver).failure.find("no steady flow"), std::string::npos);
}

TEST(NullSpace, ClosedDomainHasPressureOfMeanZero)
{
  // p = x² − 1/3 − 6 (y − 1/2)
  Keys keys =
      box("0, 0", "1, 1", 3) + Keys{"Fluid/Density=2", "Gravity=0; -3", "Fluid/Body force=2*x; 0",
                                    "Discretization/Degree=3", "Output/Probes=1, 0"};
  for (const char *side : {"left", "right", "bottom", "top"})
    keys = keys + wall(side, "no slip");
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> run(keys + solver);
    EXPECT_NEAR(run["probes/0/pressure"], 2. / 3 + 3, 1e-8);
    EXPECT_LE(run["max_speed"], 1e-9);
  }
}

TEST(NullSpace, WeightAndConstantPressureMoveNothingOnCurvedCells)
{
  const Keys pressure{"Pressure=1e5 - 9810*y"};
  const Solved<3> run(knee(3) + boundary("inlet", "pressure", pressure) +
                      boundary("outlet", "pressure", pressure) + threshold_wall("wall", 0.1, 1) +
                      Keys{"Fluid/Density=1000", "Gravity=0; -9.81; 0", "Discretization/Degree=3"});
  EXPECT_LE(run["max_speed"], 1e-10);
}
} // namespace slipflow::internal
