#include "support/files.h"

#include <slipflow/geometry/mesh_report.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_out.h>

#include <boost/algorithm/string.hpp>
#include <pthread.h>

#include <random>

namespace slipflow::internal
{
namespace
{
/// The geometry alone.
template <int dim>
Geometry<dim> geometry_of(const Keys &keys, const std::vector<std::string> &wanted = {})
{
  Section root = section_of(keys);
  Geometry<dim> geometry;
  std::vector<BoundaryRequest> requests;
  requests.reserve(wanted.size());
  for (const std::string &name : wanted)
    requests.push_back({name});
  geometry.read(root.subsection("Geometry"), requests, MPI_COMM_WORLD);
  return geometry;
}

template <int dim>
std::string report_on(const std::string &file, const std::vector<std::string> &wanted = {})
{
  try
  {
    const Geometry<dim> geometry = geometry_of<dim>(mesh_file(file), wanted);
    return mesh_report(*geometry.coarse) + listed(geometry.coarse->notes());
  }
  catch (const InputError &error)
  {
    return std::string("refused: ") + error.what();
  }
}

/// Format 2.2, from lines for the nodes and the elements, without their numbers.
std::string msh_text(const std::vector<std::string> &nodes,
                     const std::vector<std::string> &elements)
{
  const auto section = [](const std::string &name, const std::vector<std::string> &lines)
  {
    std::string text = formatted("$%s\n%zu\n", name.c_str(), lines.size());
    for (std::size_t i = 0; i < lines.size(); ++i)
      text += formatted("%zu %s\n", i + 1, lines[i].c_str());
    return text + "$End" + name + "\n";
  };
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("Nodes", nodes) +
         section("Elements", elements);
}

const std::vector<std::string> square_nodes{"0 0 0", "1 0 0", "1 1 0", "0 1 0"};
} // namespace

TEST(MeshReading, AllOfGmshsFormsGiveTheSameBoundaries)
{
  const Scratch scratch;
  std::vector<std::string> reports{
      report_on<2>(scratch.write("knee.geo", knee_script(0.15))),
      report_on<2>(
          scratch.exported(knee_script(0.15) + "Mesh.SaveGroupsOfElements = 1;", "knee.unv"))};
  reports[1] = boost::replace_all_copy(reports[1], "_wall", " wall");
  for (const double version : {2.2, 4.1})
    for (const int binary : {0, 1})
      for (const int order : {1, 2})
        reports.push_back(report_on<2>(scratch.exported(
            knee_script(0.15) +
            formatted("Mesh.MshFileVersion = %g; Mesh.Binary = %d; Mesh.ElementOrder = %d;",
                      version, binary, order))));
  // The walls' lengths are 2 + π/2 and 2 + π.
  for (const std::string &report : reports)
    expect_phrases(report,
                   {"inlet                 14             1   (-2, 1) to (-1, 1)",
                    "3.5708   (-1, -1) to (1, 1)", "5.14159   (-2, -2) to (1, 1)", "inner wall"});
}

TEST(MeshReading, GridInsFormatsKeepTheirBoundaryIds)
{
  const Scratch scratch;
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_rectangle(mesh, {3, 2}, {0, 0}, {3, 2}, true);
  GridOut writer;
  writer.set_flags(GridOutFlags::Ucd(true, true));
  writer.set_flags(GridOutFlags::Vtu(true));
  for (const auto &[name, format] :
       {std::pair("a.inp", GridOut::ucd), {"a.vtk", GridOut::vtk}, {"a.VTU", GridOut::vtu}})
  {
    std::ostringstream text;
    writer.write(mesh, text, format);
    for (const Keys &wanted : {Keys{}, Keys{"0", "1", "2", "3"}})
      expect_phrases(report_on<2>(scratch.write(name, text.str()), wanted),
                     {"  3                      3             3   (0, 2) to (3, 2)",
                      "  0                      2             2   (0, 0) to (0, 2)"});
    expect_phrases(report_on<2>(scratch.write(name, text.str().substr(0, text.str().size() / 3))),
                   {"refused", name});
  }
}

TEST(MeshReading, UniversalFilesKeepTheirGroups)
{
  const Scratch scratch;
  // The inlet has five edges, so the last line of its group is half empty.
  const std::string of_gmsh =
      content_of(scratch.exported(knee_script(0.2) + "Mesh.SaveGroupsOfElements = 1;", "a.unv"));
  const std::string of_nodes = content_of(scratch.exported(
      knee_script(0.2) + "Mesh.SaveGroupsOfElements = 0; Mesh.SaveGroupsOfNodes = 1;", "a.unv"));
  ASSERT_NE(of_gmsh.find("  2477\n"), std::string::npos);
  // Salome writes the same under the number 2467.
  for (const std::string &text :
       {of_gmsh, of_nodes, boost::replace_all_copy(of_gmsh, "  2477\n", "  2467\n"),
        boost::replace_all_copy(of_gmsh, "\n", "\r\n")})
    expect_phrases(
        report_on<2>(scratch.write("b.unv", text), {"inlet", "outlet", "inner_wall", "outer_wall"}),
        {"inlet                 10             1   (-2, 1) to (-1, 1)",
         "outlet                10             1   (1, -2) to (1, -1)", "(-1, -1) to (1, 1)",
         "(-2, -2) to (1, 1)"});
}

TEST(MeshReading, GmshsFilesAreReadWithoutGmsh)
{
  const Scratch scratch;
  // The counts of cells, of second-order nodes, and of the faces by their names.
  const auto contents = [](const MeshFile &mesh)
  {
    std::set<std::string> groups;
    for (const MeshFile::Group &group : mesh.groups)
      groups.insert(formatted("%s: %zu", group.name.c_str(), group.members.size()));
    return formatted("%zu, %zu, ", mesh.cells.size(), mesh.middle_nodes.size()) +
           listed({groups.begin(), groups.end()});
  };
  const auto without_gmsh = [&](const std::string &file, const char *python)
  {
    return in_child_process("the test",
                            [&]
                            {
                              setenv("SLIPFLOW_PYTHON", python, 1);
                              return contents(read_msh_without_gmsh<2>(file));
                            });
  };
  for (const auto &[options, python] : {std::pair("Mesh.MshFileVersion = 2.2;", "/no/python"),
                                        {"Mesh.MshFileVersion = 4.1;", "/no/python"},
                                        {"Mesh.Binary = 1; Mesh.ElementOrder = 2;", ""}})
  {
    const std::string file = scratch.exported(knee_script(0.3) + options);
    EXPECT_EQ(without_gmsh(file, python),
              in_child_process("Gmsh", [&] { return contents(read_with_gmsh(file, false)); }));
  }
  try
  {
    without_gmsh(scratch.folder / "mesh.msh", "/no/python");
    ADD_FAILURE() << "GridIn reads no binary file.";
  }
  catch (const InputError &error)
  {
    expect_phrases(error.what(), {"has no Gmsh", "SLIPFLOW_PYTHON"});
  }
}

TEST(MeshReading, TheRanksDoNotFork)
{
  // Libraries for fast networks abort in such a handler.
  static unsigned int n_forks = 0;
  pthread_atfork([] { ++n_forks; }, nullptr, nullptr);
  const Scratch scratch;
  expect_phrases(report_on<2>(scratch.write("knee.geo", knee_script(0.5))), {"cell quality"});
  EXPECT_EQ(n_forks, 0);
  in_child_process("the test", [] { return ""; });
  EXPECT_EQ(n_forks, 1);
}

TEST(MeshReading, AMeshRunsNoCommands)
{
  const Scratch scratch;
  const std::filesystem::path trace = scratch.folder / "ran";
  const std::string command = R"(Printf("ran") > ")" + trace.string() + "\";\n";
  for (const char *name : {"a.msh", "a.unv"})
  {
    const std::string file = scratch.exported(knee_script(0.5), name);
    scratch.write(name + std::string(".opt"), command);
    expect_phrases(report_on<2>(file), {"cell quality"});
  }
  expect_phrases(report_on<2>(scratch.write("b.Unv", command)), {"refused"});
  EXPECT_FALSE(std::filesystem::exists(trace));
  report_on<2>(scratch.write("c.geo", command));
  EXPECT_TRUE(std::filesystem::exists(trace));
}

TEST(MeshReading, ScaleConvertsUnits)
{
  const Scratch scratch;
  expect_phrases(
      mesh_report(
          *geometry_of<2>(mesh_file(scratch.exported(knee_script(0.15)), {"Scale=1e-3"})).coarse),
      {"0.00514159   (-0.002, -0.002) to (0.001, 0.001)"});
}

TEST(MeshReading, ClockwiseCellsAreMendedAndOtherTagsPassedOver)
{
  const Scratch scratch;
  // A point, a side, the diagonal, and two triangles, of which the last is clockwise and repeated.
  expect_phrases(
      report_on<2>(scratch.write(
          "a.msh", msh_text(square_nodes, {"15 2 5 1 1", "1 2 7 1 1 2", "1 2 8 2 1 3",
                                           "2 2 1 1 1 2 3", "2 2 1 1 1 4 3", "2 2 2 1 1 4 3"}))),
      {"has 6 cells", "1 clockwise", "1 point(s) of '5'", "1 interior face(s) of '8'",
       "  7                      2             1", "  0                      6             3",
       "3 boundary faces are in no group"});
}

TEST(MeshReading, TheGroupWithAConditionGetsASharedFace)
{
  const Scratch scratch;
  const std::string file =
      scratch.exported(knee_script(0.3) + "Physical Curve(\"walls\") = {2:4, 6:8};");
  EXPECT_EQ(geometry_of<2>(mesh_file(file), {"Walls"}).coarse->boundary_names(),
            (Keys{"inlet", "outlet", "walls"}));
  expect_phrases(report_on<2>(file, {"walls", "inner wall"}),
                 {"refused", "in both 'inner wall' and 'walls'"});
}

TEST(MeshReading, RefusalsNameTheFileAndThePlace)
{
  const Scratch scratch;
  const Keys folded{"0 0 0", "1 0 0", "0 1 0", "0.2 0.2 0"};
  for (const auto &[name, content, cause] : std::vector<std::array<std::string, 3>>{
           {"a.msh", "", "it is empty"},
           {"b.msh", "Point(1) = {0, 0, 0};", "line 1 is not '$MeshFormat'"},
           {"c.msh", msh_text(square_nodes, {}), "no cells"},
           {"d.msh", msh_text(square_nodes, {"1 0 1 2"}), "needs a Physical Surface"},
           {"e.msh", msh_text(square_nodes, {"2 0 1 2 9"}), "Gmsh says"},
           {"f.msh", msh_text(square_nodes, {"3 0 1 2 4 3"}), "cell 1 at (0.5, 0.5) is inverted"},
           {"g.msh", msh_text(folded, {"2 0 1 2 3", "2 0 2 4 3"}),
            "cell 2 at (0.4, 0.4) is inverted"},
           {"h.msh", msh_text({"0 0 0", "1 0 0", "2 0 0"}, {"2 0 1 2 3"}),
            "cell 1 at (1, 0) is degenerate"},
           {"i.msh", msh_text({"0 0 0", "1 0 0", "0 0 1"}, {"2 0 1 2 3"}),
            "does not lie in one x-y plane"},
           {"j.msh", msh_text({"0 0 0", "1 0 0", "0 nan 0"}, {"2 0 1 2 3"}), "not a finite number"},
           {"k.geo", pipe_script(0.5), "Set Dimension = 3"},
           {"l.geo", "Point(1) = {0, 0, 0};\nLine(1) = ;\n", "line 2"},
           {"m.geo", knee_script(0.5) + "Exit;\n", "Exit"},
           {"n.stp", "solid", ".msh, .geo"},
           {"p.msh", "(0 \"Grid\")\n(2 2)\n", "a Fluent mesh"},
           {"q.unv", "    -1\n  2411\n 1 1 1 11\n", "within the dataset 2411, so it is truncated"}})
    expect_phrases(report_on<2>(scratch.write(name, content)), {"refused", name, cause});
  expect_phrases(report_on<2>(scratch.folder / "absent.msh"), {"absent.msh", "No such file"});
  expect_phrases(report_on<3>(scratch.write(
                     "o.msh", msh_text(square_nodes + Keys{"0.5 0.5 1"}, {"7 0 1 2 3 4 5"}))),
                 {"cell 1 at (0.5, 0.5, 0.2) is a pyramid"});
  expect_phrases(report_on<3>(scratch.exported(knee_script(0.5))),
                 {"have dimension 2, and Dimension is 3"});
}

TEST(MeshReading, TruncatedFilesAreRefusedAndDamagedOnesDoNoHarm)
{
  const Scratch scratch;
  std::mt19937 random(7);
  for (const char *options : {"", "Mesh.Binary = 1;", "Mesh.MshFileVersion = 2.2;",
                              "Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;"})
  {
    const std::string whole = content_of(scratch.exported(knee_script(0.5) + options));
    for (unsigned int trial = 0; trial < 10; ++trial)
    {
      const std::size_t place = 20 + random() % (whole.size() - 22);
      expect_phrases(report_on<2>(scratch.write("cut.msh", whole.substr(0, place))),
                     {"refused", "cut.msh", "truncated"});
      std::string damaged = whole;
      damaged[place] = static_cast<char>('0' + random() % 10);
      const std::string report = report_on<2>(scratch.write("damaged.msh", damaged));
      expect_phrases(report, {report.find("refused") == 0 ? "damaged.msh" : "cell quality"});
    }
  }
}
} // namespace slipflow::internal
