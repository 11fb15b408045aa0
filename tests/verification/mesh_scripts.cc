#include "support/files.h"

#include <deal.II/hp/fe_values.h>

namespace slipflow::internal
{
namespace
{
/// Between the radii 1/4 and 1. At the size 0.2, the inner circle has eight edges.
std::string ring_script(const double size = 0.2)
{
  return formatted("Mesh.MeshSizeMax = %g;", size) + R"(SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.25}; BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
inner() = Curve In BoundingBox{-0.3, -0.3, -1, 0.3, 0.3, 1}; outer() = Curve{:}; outer() -= inner();
Physical Surface("fluid") = {3}; Physical Curve("inner") = inner(); Physical Curve("outer") = outer();
)";
}

/// Round a frictionless circle the fluid turns rigidly.
Keys turning_ring()
{
  return wall("inner", "free slip") + wall("outer", "no slip", {"Wall velocity=-y; x"}) +
         Keys{"Output/Probes=0.3, 0"};
}

/// A channel 2 by 1, with the sides left, right and wall, and `more` before the groups.
std::string channel_script(const std::string &more)
{
  return R"(Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
Physical Curve("wall") = {1, 3}; Physical Curve("right") = {2}; Physical Curve("left") = {4};
)" + more;
}

/// A box 1 by 1 (by 1) that a plate at y = 1/2 divides, with the groups left, right, wall and
/// plate.
std::string divided_box(const unsigned int dimension)
{
  return formatted("d = %u;", dimension) +
         R"(SetFactory("OpenCASCADE"); e = 0.01; Mesh.MeshSizeMin = 0.3; Mesh.MeshSizeMax = 0.4;
If (d == 2)
  Rectangle(1) = {0, 0, 0, 1, 0.5}; Rectangle(2) = {0, 0.5, 0, 1, 0.5}; Coherence; Physical Surface("fluid") = Surface{:};
  Physical Curve("left") = Curve In BoundingBox{-e, -e, -e, e, 2, 2}; Physical Curve("right") = Curve In BoundingBox{1 - e, -e, -e, 2, 2, 2};
  Physical Curve("plate") = Curve In BoundingBox{-e, 0.4, -e, 2, 0.6, 2};
  Physical Curve("wall") = {Curve In BoundingBox{-e, -e, -e, 2, e, 2}, Curve In BoundingBox{-e, 1 - e, -e, 2, 2, 2}};
Else
  Box(1) = {0, 0, 0, 1, 0.5, 1}; Box(2) = {0, 0.5, 0, 1, 0.5, 1}; Coherence; Physical Volume("fluid") = Volume{:};
  Physical Surface("left") = Surface In BoundingBox{-e, -e, -e, e, 2, 2}; Physical Surface("right") = Surface In BoundingBox{1 - e, -e, -e, 2, 2, 2};
  Physical Surface("plate") = Surface In BoundingBox{-e, 0.4, -e, 2, 0.6, 2};
  Physical Surface("wall") = {Surface In BoundingBox{-e, -e, -e, 2, e, 2}, Surface In BoundingBox{-e, 1 - e, -e, 2, 2, 2}};
EndIf
)";
}

/// Two layers of the height 1/2 under the gradient 1. On the plate they slip at 1/40.
Keys layers()
{
  return pressure_on("left", 1) + pressure_on("right", 0) + wall("wall", "no slip") +
         threshold_wall("plate", 0.1, 0.25);
}
constexpr double layers_flux = 2 * (1. / 96 + 1. / 160);
} // namespace

TEST(Scripts, RefinementConvergesToTheirCurves)
{
  const Scratch scratch;
  const Solved<2> run(mesh_file(scratch.write("ring.geo", ring_script())) + turning_ring() +
                      adapted_for("probe 0 velocity y", 1e-6));
  EXPECT_NEAR(run["probes/0/velocity/1"], 0.3, 3e-7);
  EXPECT_EQ(warnings_in(run.summary), "");
}

TEST(Scripts, HigherDegreesConvergeToTheirSurfaces)
{
  const Scratch scratch;
  const auto area_error = [&](const std::string &body, const double area)
  {
    const Meshed<3> meshed(
        mesh_file(scratch.write(std::to_string(body.size()) + ".geo",
                                "Mesh.MeshSizeMin = 0.7; Mesh.MeshSizeMax = 0.7;" + body + "\n")) +
        wall("0", "free slip"));
    EXPECT_LE(meshed.flow_case.geometry_error, 1e-7);
    const Spaces<3> spaces(meshed.triangulation, 2);
    const hp::MappingCollection<3> mapping(MappingQ<3>(8));
    hp::FEFaceValues<3> values(mapping, spaces.elements, hp::QCollection<2>(QGauss<2>(9)),
                               update_JxW_values);
    double sum = 0;
    for (const auto &cell : spaces.dof_handler.active_cell_iterators())
      for (const unsigned int face : cell->face_indices())
        if (cell->at_boundary(face))
        {
          values.reinit(cell, face);
          const std::vector<double> &weights = values.get_present_fe_values().get_JxW_values();
          sum = std::accumulate(weights.begin(), weights.end(), sum);
        }
    return std::abs(sum / area - 1);
  };
  EXPECT_LE(area_error("SetFactory(\"OpenCASCADE\"); Sphere(1) = {0, 0, 0, 1};", 4 * numbers::PI),
            1e-8);
  // A cylinder in Gmsh's own kernel.
  EXPECT_LE(area_error(
                R"(Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0};
Point(3) = {-0.6, 0.8, 0}; Point(4) = {-0.6, -0.8, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 2};
Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Extrude{0, 0, 1}{Surface{1};})",
                4 * numbers::PI),
            1e-8);
}

TEST(Scripts, ASplineIsFollowedAcrossItsKnots)
{
  // Gmsh's Spline is Catmull and Rom's. Through the corners of a square of area 2, it encloses
  // 41/15.
  const Scratch scratch;
  const Solved<2> run(
      mesh_file(scratch.write("spline.geo", R"(Point(1) = {1, 0, 0}; Point(2) = {0, 1, 0};
Point(3) = {-1, 0, 0}; Point(4) = {0, -1, 0}; Spline(1) = {1, 2, 3, 4, 1}; Transfinite Curve{1} = 24;
Curve Loop(1) = {1}; Plane Surface(1) = {1};
)")) + wall("0", "no slip") +
      Keys{"Fluid/Body force=1; 0", "Discretization/Degree=6"});
  EXPECT_NEAR(run["boundaries/0/force/0"], 41. / 15, 1e-5);
  EXPECT_LE(run.flow_case.geometry_error, 1e-4);
}

TEST(Scripts, AnEstimateClaimsNoMoreThanASavedMeshAllows)
{
  const Scratch scratch;
  const Solved<2> run(mesh_file(scratch.exported(ring_script() + "Mesh.ElementOrder = 2;")) +
                      turning_ring() + adapted_for("probe 0 velocity y", 1e-5));
  EXPECT_GE(run["adaptivity/estimated_relative_error"],
            std::abs(run["probes/0/velocity/1"] / 0.3 - 1));
  EXPECT_EQ(run.summary["adaptivity"]["stopped_by"], "geometry");
  expect_phrases(warnings_in(run.summary), {"not reached", ".geo script"});
}

TEST(Scripts, AMergedMeshIsTakenAsThatMesh)
{
  const Scratch scratch;
  for (const char *order : {"", "Mesh.ElementOrder = 2;"})
  {
    const std::string saved = scratch.exported(ring_script(0.1) + order);
    const Solved<2> merged(mesh_file(scratch.write("merge.geo", "Merge \"mesh.msh\";\n")) +
                           turning_ring());
    EXPECT_NEAR(merged["probes/0/velocity/1"], 0.3, 1e-3);
    EXPECT_NEAR(merged["boundaries/inner/area"],
                Solved<2>(mesh_file(saved) + turning_ring())["boundaries/inner/area"], 1e-12);
  }
}

TEST(Scripts, ScaleTheirMeshAsGmshWouldSaveIt)
{
  const Scratch scratch;
  const Solved<2> run(
      mesh_file(scratch.write("ring.geo", ring_script() + "Mesh.ScalingFactor = 1e-3;\n"),
                {"Scale=2"}) +
      turning_ring() + Keys{"Output/Probes=1e-3, 0", "Discretization/Degree=4"});
  EXPECT_NEAR(run["boundaries/inner/area"] / (1e-3 * numbers::PI), 1, 1e-7);
}

TEST(MeshDoubts, FacetsOfACurveThatMaySlip)
{
  const Scratch scratch;
  const Keys octagon = mesh_file(scratch.exported(ring_script())) + turning_ring();
  expect_phrases(listed(case_of<2>(octagon).warnings), {"'inner'", "45 degrees", "Feature angle"});
  for (const Keys &remedy : {Keys{"Geometry/Feature angle=50"}, wall("inner", "no slip")})
    EXPECT_EQ(listed(case_of<2>(octagon + remedy).warnings), "");

  const Keys pipe = mesh_file(scratch.exported(pipe_script(0.28), "pipe.msh")) +
                    pressure_on("inlet", 1) + pressure_on("outlet", 0) + wall("wall", "free slip");
  EXPECT_EQ(listed(case_of<3>(pipe).warnings), "");
  expect_phrases(listed(case_of<3>(pipe + Keys{"Geometry/Feature angle=20"}).warnings),
                 {"'wall'", "Feature angle"});
}

TEST(MeshDoubts, PartsThatTouchOverlapOrAreSealed)
{
  const Scratch scratch;
  const auto doubts = [&](const double start)
  {
    const std::string script = formatted(
        R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {%g, 0.1, 0, 1, 0.7};
Physical Surface(1) = {1, 2}; Physical Curve("inlet") = {4};
)",
        start);
    return listed(case_of<2>(mesh_file(scratch.write(formatted("%g.geo", start), script)) +
                             pressure_on("inlet", 1) + wall("0", "no slip"))
                      .warnings);
  };
  expect_phrases(doubts(1), {"not joined", "BooleanFragments"});
  expect_phrases(doubts(0.7), {"not joined"});
  expect_phrases(doubts(1.01), {"level of its pressure"});
  EXPECT_PRED_FORMAT2(testing::IsNotSubstring, "not joined", doubts(1.01));
}

TEST(MeshDoubts, CellsThatCannotFollowAWall)
{
  const Scratch scratch;
  const std::string shell =
      R"(SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Sphere(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; Mesh.MeshSizeMin = 0.45; Mesh.MeshSizeMax = 0.7;
Physical Volume(1) = {3}; Physical Surface("ball") = Surface In BoundingBox{-0.5, -0.5, -0.5, 0.5, 0.5, 0.5};
)";
  expect_phrases(listed(case_of<3>(mesh_file(scratch.write("shell.geo", shell)) +
                                   wall("ball", "free slip") + wall("0", "no slip"))
                            .warnings),
                 {"too coarse", "'ball'"});
}

TEST(MeshDoubts, StatementsThatGmshLeavesUnread)
{
  const Scratch scratch;
  const std::string script = ring_script() + "Mesh.MeshSizeMax = 0.3; Mesh.ScalingFactor = 2;";
  const Solved<2> run(mesh_file(scratch.write("ring.geo", script)) + turning_ring());
  EXPECT_NEAR(run["boundaries/outer/area"], 2 * numbers::PI, 1e-3);
  expect_phrases(warnings_in(run.summary), {"last line of 'ring.geo'"});
  EXPECT_EQ(listed(case_of<2>(mesh_file(scratch.write("ended.geo", script + "\n")) + turning_ring())
                       .warnings),
            "");
}

TEST(MeshDoubts, AConditionThatNoFaceCanTake)
{
  const Scratch scratch;
  const std::string script = channel_script(
      R"(Point(5) = {1, 0.3, 0}; Point(6) = {1, 0.7, 0}; Line(5) = {5, 6}; Physical Curve("wall") += {5};
)");
  expect_phrases(
      listed(case_of<2>(mesh_file(scratch.write("loose.geo", script)) + pressure_on("left", 1) +
                        pressure_on("right", 0) + wall("wall", "no slip"))
                 .warnings),
      {"'wall'", "ignored", "embed"});
}

TEST(InteriorWalls, SlipOnBothSidesByTheirLaw)
{
  const Scratch scratch;
  const Keys planar = mesh_file(scratch.write("2.geo", divided_box(2))) + layers();
  const Solved<2> run(planar);
  EXPECT_NEAR(run["boundaries/right/flux"], layers_flux, 1e-9);
  EXPECT_NEAR(run["boundaries/plate/area"], 2, 1e-12);
  EXPECT_NEAR(run["boundaries/plate/max_slip_speed"], 1. / 40, 1e-9);
  EXPECT_EQ(warnings_in(run.summary), "");

  const Solved<3> solid(mesh_file(scratch.write("3.geo", divided_box(3))) + layers() +
                        boundary("0", "symmetry"));
  EXPECT_NEAR(solid["boundaries/right/flux"], layers_flux, 1e-8);
}

TEST(InteriorWalls, WithAFreeRimConvergeToTheFlowOfAHalf)
{
  // By symmetry, a plate on the middle line acts as a wall in a mirror plane.
  const Scratch scratch;
  const auto flux = [&](const std::string &name, const std::string &script, const Keys &keys)
  {
    return Solved<2>(mesh_file(scratch.write(name, channel_script(script))) +
                     pressure_on("left", 2) + pressure_on("right", 0) + keys +
                     adapted_for("flux right", 3e-4))["boundaries/right/flux"];
  };
  // One edge, so that both its nodes lie on the rim.
  const double whole =
      flux("whole.geo", R"(Point(5) = {0.9, 0.5, 0}; Point(6) = {1.1, 0.5, 0}; Line(5) = {5, 6};
Transfinite Curve{5} = 2; Curve{5} In Surface{1}; Physical Curve("wall") += {5}; Recombine Surface{1};
)",
           wall("wall", "no slip"));
  const Solved<2> half(
      box("0, 0", "2, 0.5", 5) + pressure_on("left", 2) + pressure_on("right", 0) +
      wall("bottom", "no slip") +
      wall("top", "threshold", {"Threshold=if(abs(x - 1) < 0.1, inf, 0)", "Slip coefficient=inf"}) +
      adapted_for("flux right", 3e-4));
  EXPECT_NEAR(whole / (2 * half["boundaries/right/flux"]), 1, 1e-3);
}

TEST(InteriorWalls, AFinOfFewTrianglesHasTwoSides)
{
  const Scratch scratch;
  const std::string fin =
      R"(Rectangle(100) = {0.3, 0.3, 0.5, 0.4, 0.4}; Transfinite Curve{13:16} = 2; Transfinite Surface{100};
Surface{100} In Volume{1};)";
  const Solved<3> run(
      mesh_file(scratch.write("fin.geo", duct_script("Box(1) = {0, 0, 0, 1, 1, 1};" + fin, 0.4))) +
      pressure_on("inlet", 1) + pressure_on("outlet", 0) + wall("wall", "no slip"));
  EXPECT_NEAR(run["boundaries/wall/area"], 4 + 2 * 0.16, 1e-12);
  // The walls bear the pressure drop, and the empty duct passes 0.0351.
  EXPECT_NEAR(run["boundaries/wall/force/0"], 1, 1e-9);
  EXPECT_LE(run["boundaries/outlet/flux"], 0.03);
}

TEST(PeriodicFiles, MatchRelativeToTheirCells)
{
  const Scratch scratch;
  const std::string graded = "Transfinite Curve{1, 3} = 4; Transfinite Curve{2, 4} = 12 Using "
                             "Progression 1.3; Transfinite Surface{1}; Recombine Surface{1};\n";
  const Keys keys =
      periodic("left", "right") + wall("wall", "no slip") + Keys{"Fluid/Body force=1; 0"};
  const std::string file = scratch.write("graded.geo", channel_script(graded));
  for (const double scale : {1e-12, 1., 1e6})
    EXPECT_NEAR(Solved<2>(mesh_file(file, {key("Scale", scale)}) + keys)["boundaries/right/flux"] *
                    12 / std::pow(scale, 3),
                1, 1e-7);
  try
  {
    case_of<2>(
        mesh_file(scratch.write(
            "unlike.geo",
            channel_script(graded + "Transfinite Curve{2} = 12 Using Progression 1.31;\n"))) +
        keys);
    ADD_FAILURE() << "accepted";
  }
  catch (const InputError &error)
  {
    expect_phrases(error.what(), {"no shifted copy", "the vertex at (", "from its image"});
  }
}
} // namespace slipflow::internal
