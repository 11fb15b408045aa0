#pragma once

#include "support/cases.h"

#include <slipflow/base/child_process.h>
#include <slipflow/base/collective.h>
#include <slipflow/geometry/mesh_file.h>

#include <fstream>

namespace slipflow::internal
{
/// A folder for one test, the same on all ranks. Its name has a blank, a comma and an accent.
class Scratch
{
public:
  Scratch()
  {
    std::string name = (std::filesystem::temp_directory_path() / "slipflow é, XXXXXX").string();
    folder = first_text(is_root(MPI_COMM_WORLD) ? mkdtemp(name.data()) : "", MPI_COMM_WORLD);
  }
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;

  ~Scratch()
  {
    if (std::error_code ignored; is_root(MPI_COMM_WORLD))
      std::filesystem::remove_all(folder, ignored);
  }

  std::string write(const std::string &name, const std::string &content) const
  {
    if (is_root(MPI_COMM_WORLD))
      std::ofstream(folder / name, std::ios::binary) << content;
    return folder / name;
  }

  /// The file that Gmsh saves for a script.
  std::string exported(const std::string &script, const std::string &name = "mesh.msh") const
  {
    const std::string file = write("export.geo", script + "\nMesh 3; Save \"" + name + "\";\n");
    if (is_root(MPI_COMM_WORLD))
      in_child_process("Gmsh",
                       [&] { return std::to_string(read_with_gmsh(file, true).dimension); });
    return folder / name;
  }

  std::filesystem::path folder;
};

inline std::string content_of(const std::string &file)
{
  std::ifstream stream(file, std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

inline Keys mesh_file(const std::string &file, const Keys &keys = {})
{
  return in_section("Geometry", Keys{"Shape=file", "File=" + file} + keys);
}

/// The planar knee pipe with the radii 1 and 2, and legs of length 1.
inline std::string knee_script(const double size)
{
  return formatted("Mesh.MeshSizeMin = %g; Mesh.MeshSizeMax = %g;", size, size) + R"(
    Point(1) = {0, 0, 0};
    Point(2) = {-1, 1, 0}; Point(3) = {-2, 1, 0}; Point(4) = {-2, 0, 0}; Point(5) = {0, -2, 0};
    Point(6) = {1, -2, 0}; Point(7) = {1, -1, 0}; Point(8) = {0, -1, 0}; Point(9) = {-1, 0, 0};
    Line(1) = {2, 3}; Line(2) = {3, 4}; Circle(3) = {4, 1, 5}; Line(4) = {5, 6};
    Line(5) = {6, 7}; Line(6) = {7, 8}; Circle(7) = {8, 1, 9}; Line(8) = {9, 2};
    Curve Loop(1) = {1:8}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
    Physical Curve("inlet") = {1}; Physical Curve("outlet") = {5};
    Physical Curve("inner wall") = {6:8}; Physical Curve("outer wall") = {2:4};
  )";
}

/// A body of OpenCASCADE's from x = 0 to 1, with the boundaries inlet, outlet and wall.
inline std::string duct_script(const std::string &body, const double size)
{
  return formatted("SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMin = %g; Mesh.MeshSizeMax = %g;",
                   size, size) +
         body + R"(
    in() = Surface In BoundingBox{-0.01, -9, -9, 0.01, 9, 9};
    out() = Surface In BoundingBox{0.99, -9, -9, 1.01, 9, 9};
    wall() = Surface{:}; wall() -= {in(), out()};
    Physical Surface("inlet") = in(); Physical Surface("outlet") = out();
    Physical Surface("wall") = wall(); Physical Volume("fluid") = Volume{:};
  )";
}

inline std::string pipe_script(const double size)
{
  return duct_script("Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.5};", size);
}
} // namespace slipflow::internal
