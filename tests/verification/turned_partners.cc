#include "support/cases.h"
#include "support/files.h"

namespace slipflow::internal
{
namespace
{
using numbers::PI;

/// A part of the annulus with the radii 1 and 2 about (3, 1), between the boundaries a and b.
Keys sector(const Scratch &scratch, const double degrees)
{
  const std::string script = formatted("angle = %g * Pi / 180;", degrees) + R"(
    Point(1) = {4, 1, 0}; Point(2) = {5, 1, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 4;
    s[] = Extrude{{0, 0, 1}, {3, 1, 0}, angle}{Line{1}; Layers{Ceil(4 * angle)}; Recombine;};
    Physical Surface("fluid") = {s[1]}; Physical Curve("a") = {1}; Physical Curve("b") = {s[0]};
    Physical Curve("inner") = {3}; Physical Curve("outer") = {4};
  )";
  return mesh_file(scratch.write(formatted("sector %g.geo", degrees), script)) +
         periodic("a", "b") + wall("outer", "no slip") + wall("inner", "no slip");
}

const Keys turning_rotor{"Boundaries/inner/Wall velocity=1 - y; x - 3"};
} // namespace

TEST(TurnedPartners, CarryCouetteFlowWithEachSolver)
{
  const Scratch scratch;
  const Keys flow_keys =
      sector(scratch, 100) + turning_rotor +
      Keys{"Geometry/Refinements=1", "Discretization/Degree=3", "Output/Probes=4.5, 1"};
  for (const Keys &solver : all_solvers())
  {
    const Solved<2> flow(flow_keys + solver);
    EXPECT_NEAR(flow["probes/0/velocity/1"], 7. / 18, 2e-6);
    EXPECT_NEAR(flow["probes/0/velocity/0"], 0, 1e-6);
    EXPECT_LT(flow["linear_iterations"], 60);
  }
}

TEST(TurnedPartners, HoldWithHangingNodesAndDegreesOnAWedgeOfOneCell)
{
  const Scratch scratch;
  const Solved<2> flow(sector(scratch, 10) + turning_rotor + Keys{"Output/Probes=4.2, 1"} +
                       adapted_for("probe 0 velocity y", 1e-6) +
                       Keys{"Adaptivity/Maximum degree=3"});
  EXPECT_NEAR(flow["goal/value"], (4 / 1.2 - 1.2) / 3, 2e-6);
  EXPECT_GT(flow["cells"], 3);
}

TEST(TurnedPartners, ACurvedChannelFindsItsPressureDrop)
{
  const Scratch scratch;
  const Solved<2> flow(sector(scratch, 45) +
                       Keys{"Boundaries/b/Flow rate=1", "Discretization/Degree=4"});
  EXPECT_NEAR(flow["boundaries/b/pressure_drop"] * (3 - 16 * std::pow(std::log(2), 2) / 3) /
                  (2 * PI),
              1, 1e-5);
}

TEST(TurnedPartners, ASectorOfAPipeReachesItsAxis)
{
  const Scratch scratch;
  const std::string script = scratch.write("wedge.geo", R"(
    SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0.5, 0, 0, 1, Pi/3}; Mesh.MeshSizeMin = 0.6;
    Periodic Surface{5} = {4} Rotate{{1, 0, 0}, {0, 0, 0}, Pi/3};
    Physical Volume("fluid") = {1}; Physical Surface("wall") = {1}; Physical Surface("outlet") = {2};
    Physical Surface("inlet") = {3}; Physical Surface("a") = {4}; Physical Surface("b") = {5};
  )");
  const Solved<3> flow(
      mesh_file(script) + periodic("a", "b") + wall("wall", "no slip", {"Wall velocity=0; -z; y"}) +
      boundary("inlet", "velocity", {"Velocity=1 - y^2 - z^2; -z; y"}) +
      boundary("outlet", "outflow") +
      Keys{"Output/Probes=0.2, 0, 0; 0.2, 0, 0.5", "Solver/Linear solver=iterative"});
  EXPECT_NEAR(flow["probes/0/velocity/0"], 1, 1e-3);
  EXPECT_NEAR(flow["probes/0/velocity/1"], 0, 1e-12);
  EXPECT_NEAR(flow["probes/1/velocity/1"], -0.5, 1e-3);
}

TEST(TurnedPartners, TheHalvesOfACutAreNoShiftedCopies)
{
  const Scratch scratch;
  const std::string script = scratch.write("half.geo", R"(
    Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 0, 0};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Transfinite Curve{1:4} = 3;
    Physical Surface("fluid") = {1}; Physical Curve("rim") = {2, 3};
    Physical Curve("a") = {1}; Physical Curve("b") = {4};
  )");
  const Solved<2> flow(mesh_file(script) + periodic("a", "b") +
                       boundary("rim", "velocity", {"Velocity=x; 3*x - y"}) +
                       Keys{"Output/Probes=0.3, 0"});
  EXPECT_NEAR(flow["probes/0/velocity/1"], 0.9, 1e-9);
}

TEST(TurnedPartners, RefuseAWeightThatDoesNotRepeat)
{
  const Scratch scratch;
  expect_phrases(refusal_by<Prepared<2>>(sector(scratch, 30) + Keys{"Gravity=0; -1"}),
                 {"Partner", "by 30 degrees", "through (3, 1, 0)", "Gravity"});
}

TEST(AxisAlongX, MirrorsAFlowAboutY)
{
  const Keys common = Keys{"Axisymmetric=true", "Swirl=true", "Fluid/Density=300",
                           "Discretization/Stabilization=true", "Solver/Linear solver=iterative"} +
                      power_law_fluid(1, 0.7);
  const Solved<2> about_y(common + box("0, 0", "1, 2", 4) + boundary("left", "axis") +
                          threshold_wall("right", 0.5, 1) +
                          boundary("bottom", "velocity", {"Velocity=0.1*x; 1 - x^2; 0.5*x"}) +
                          boundary("top", "outflow"));
  const Solved<2> about_x(common + Keys{"Axis=x"} + box("0, 0", "2, 1", 4) +
                          boundary("bottom", "axis") + threshold_wall("top", 0.5, 1) +
                          boundary("left", "velocity", {"Velocity=1 - y^2; 0.1*y; 0.5*y"}) +
                          boundary("right", "outflow"));
  for (const auto &[own, other] : {std::pair("right/force/1", "top/force/0"),
                                   {"right/force/0", "top/force/1"},
                                   {"right/torque", "top/torque"},
                                   {"bottom/mean_pressure", "left/mean_pressure"}})
    EXPECT_NEAR(about_y[std::string("boundaries/") + own],
                about_x[std::string("boundaries/") + other], 1e-6);
}
} // namespace slipflow::internal
