#include "support/files.h"

namespace slipflow::internal
{
namespace
{
Keys slippery_knee()
{
  return pressure_on("inlet", 4) + pressure_on("outlet", 0) + threshold_wall("inner wall", 0, 100) +
         threshold_wall("outer wall", 0, 100);
}

double knee_error(const Keys &geometry)
{
  // From FEniCSx, on curved cells.
  return Solved<2>(geometry + slippery_knee())["boundaries/outlet/flux"] / 11.8022 - 1;
}

Keys slippery_pipe()
{
  return Keys{"Solver/Tolerance=1e-8"} + pressure_on("inlet", 2) + pressure_on("outlet", 0) +
         threshold_wall("wall", 0.3, 5);
}

/// The wall stress is 0.5, and the slip 1.
constexpr double slippery_pipe_flux = numbers::PI / 4 + numbers::PI / 64;

double pipe_error(const Keys &geometry)
{
  return Solved<3>(geometry + slippery_pipe())["boundaries/outlet/flux"] / slippery_pipe_flux - 1;
}

/// Between the radii 1 and 2, with cells that are thin at both walls: the arcs bulge through
/// several.
std::string graded_ring(const std::string &recombine)
{
  return R"(
    Point(1) = {0, 0, 0};
    For i In {0:3}
      Point(10 + i) = {Cos(i*Pi/2), Sin(i*Pi/2), 0}; Point(20 + i) = {2*Cos(i*Pi/2), 2*Sin(i*Pi/2), 0};
      Line(30 + i) = {10 + i, 20 + i};
    EndFor
    For i In {0:3}
      j = (i + 1) % 4;
      Circle(10 + i) = {10 + i, 1, 10 + j}; Circle(20 + i) = {20 + i, 1, 20 + j};
      Curve Loop(1 + i) = {30 + i, 20 + i, -(30 + j), -(10 + i)}; Plane Surface(1 + i) = {1 + i};
    EndFor
    Transfinite Curve{10:13, 20:23} = 9 Using Progression 1.15;
    Transfinite Curve{30:33} = 21 Using Bump 0.004; Transfinite Surface{1:4};
    Physical Curve("inner") = {10:13}; Physical Curve("outer") = {20:23}; Physical Surface(1) = {1:4};
  )" + recombine;
}
} // namespace

TEST(RecoveredWalls, KneeConvergesToTheCurvedFlowRate)
{
  const Scratch scratch;
  const double coarse = knee_error(mesh_file(scratch.exported(knee_script(0.4))));
  const std::string file = scratch.exported(knee_script(0.2));
  const double fine = knee_error(mesh_file(file));
  EXPECT_LE(std::abs(coarse), 1e-3);
  EXPECT_LE(std::abs(fine), std::abs(coarse) / 3);
  EXPECT_LE(std::abs(knee_error(mesh_file(file, {"Refinements=1"}))), std::abs(fine) / 3);
  EXPECT_LE(knee_error(mesh_file(file, {"Feature angle=0"})), -0.3);
}

TEST(RecoveredWalls, SecondOrderNodesAndScriptsGiveTheCurvedFlowRate)
{
  const Scratch scratch;
  for (const char *options :
       {"Mesh.ElementOrder = 2;", "Mesh.ElementOrder = 2; Recombine Surface{1};",
        "Mesh.ElementOrder = 2; Mesh.SecondOrderLinear = 1;", "Mesh.ElementOrder = 3;"})
    EXPECT_LE(std::abs(knee_error(mesh_file(scratch.exported(knee_script(0.2) + options)))), 1e-3)
        << options;
  EXPECT_LE(std::abs(knee_error(
                mesh_file(scratch.write("knee.geo", knee_script(0.2)), {"Feature angle=0"}))),
            1e-3);
}

TEST(RecoveredWalls, PipeOfTetrahedraConvergesToTheClosedForm)
{
  const Scratch scratch;
  const std::string file = scratch.exported(pipe_script(0.28));
  const double coarse = pipe_error(mesh_file(file));
  const double faceted = pipe_error(mesh_file(file, {"Feature angle=0"}));
  const double fine = pipe_error(mesh_file(scratch.exported(pipe_script(0.14))));
  const double second_order = pipe_error(mesh_file(scratch.write("pipe.geo", pipe_script(0.28))));
  EXPECT_LE(std::abs(coarse), 1e-3);
  EXPECT_LE(std::abs(fine), std::abs(coarse) / 4);
  EXPECT_LE(std::abs(second_order), 1e-3);
  EXPECT_LE(faceted, -0.1);
}

TEST(RecoveredWalls, PrismsAndHexahedraGiveThePipesClosedForm)
{
  const Scratch scratch;
  for (const char *options :
       {"", "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;",
        "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0; Mesh.ElementOrder = 2;"})
    EXPECT_LE(std::abs(pipe_error(mesh_file(scratch.exported(duct_script(
                  std::string(
                      "Disk(1) = {0, 0, 0, 0.5}; Rotate{{0, 1, 0}, {0, 0, 0}, Pi/2}{Surface{1};}") +
                      options + "Extrude{1, 0, 0}{Surface{1}; Layers{2}; Recombine;}",
                  0.2))))),
              1e-3)
        << options;
}

TEST(RecoveredWalls, SquareDuctKeepsItsCorners)
{
  const Scratch scratch;
  const Solved<3> flow(
      mesh_file(scratch.exported(duct_script("Box(1) = {0, 0, 0, 1, 1, 1};", 0.35))) +
      pressure_on("inlet", 1) + pressure_on("outlet", 0) + wall("wall", "no slip"));
  EXPECT_NEAR(flow["boundaries/wall/area"], 4, 1e-12);
  EXPECT_NEAR(flow["boundaries/inlet/area"], 1, 1e-12);
  // The sum of the Fourier series.
  EXPECT_NEAR(flow["boundaries/outlet/flux"], 0.03514425, 2e-5);
}

TEST(RecoveredWalls, ThinCellsOnAGradedWallBendWithIt)
{
  const Scratch scratch;
  for (const char *options : {"", "Recombine Surface{1:4};"})
  {
    const Keys ring = mesh_file(scratch.exported(graded_ring(options)));
    const Solved<2> rest(ring + pressure_on("inner", 1000) + threshold_wall("outer", 0, 100));
    EXPECT_LE(rest["max_speed"], 1e-10);
    EXPECT_NEAR(rest["boundaries/outer/area"], 4 * numbers::PI, 1e-4);

    // Without friction outside, the fluid turns as a rigid body.
    const Solved<2> turning(ring + Keys{"Geometry/Refinements=1"} +
                            wall("inner", "no slip", {"Wall velocity=-y; x"}) +
                            wall("outer", "free slip"));
    EXPECT_NEAR(turning["boundaries/outer/max_slip_speed"], 2, 1e-3) << options;
  }
}

TEST(RecoveredWalls, FluidRestsUnderConstantPressureInAGradedBody)
{
  const Scratch scratch;
  const Solved<3> rest(
      mesh_file(scratch.exported(duct_script("Cone(1) = {0, 0, 0, 1, 0, 0, 0.3, 0.6};", 0.3) +
                                 "Mesh.MeshSizeMin = 0; Field[1] = MathEval; Field[1].F = \"0.12 + "
                                 "0.2*x\"; Background Field = 1;")) +
      pressure_on("inlet", 1000) + pressure_on("outlet", 1000) + threshold_wall("wall", 0, 100));
  EXPECT_LE(rest["max_speed"], 1e-9);
  EXPECT_NEAR(rest["boundaries/wall/area"], 0.9 * numbers::PI * std::hypot(1, 0.3), 1e-3);
}

TEST(FileMeshes, AdaptivityFollowsTheRecoveredWall)
{
  const Scratch scratch;
  EXPECT_LE(std::abs(knee_error(mesh_file(scratch.exported(knee_script(0.3))) +
                                in_section("Adaptivity", {"Strategy=hp", "Cycles=4"}))),
            1e-4);
  EXPECT_LE(std::abs(pipe_error(mesh_file(scratch.exported(pipe_script(0.33))) +
                                in_section("Adaptivity", {"Strategy=h", "Cycles=2"}))),
            1e-2);
}

TEST(FileMeshes, PeriodicEndsAreJoined)
{
  const Scratch scratch;
  const Solved<3> flow(
      mesh_file(scratch.exported(pipe_script(0.28) +
                                 "Periodic Surface{out()} = {in()} Translate{1, 0, 0};")) +
      Keys{"Fluid/Body force=2; 0; 0"} + periodic("inlet", "outlet") +
      threshold_wall("wall", 0.3, 5));
  EXPECT_NEAR(flow["boundaries/outlet/flux"], slippery_pipe_flux, 1e-2);
}
} // namespace slipflow::internal
