#pragma once

#include <slipflow/geometry/element_shape.h>

#include <filesystem>
#include <map>
#include <string>

namespace slipflow::internal
{
/// A cell as a file has it.
struct Element
{
  /// Its corners, in the order of its ElementShape.
  std::vector<unsigned int> nodes;
  /// By which the file knows it.
  std::size_t number = 0;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &nodes &number;
  }
};

/// A curve or a surface of the model that Gmsh holds after it has run a script.
struct CadEntity
{
  int dimension;
  int tag;
  /// Whether it is a straight line or a plane.
  bool is_flat;
};

/// What a mesh file holds, in any format, unchecked.
struct MeshFile
{
  /// A physical group, or the faces with one boundary id.
  struct Group
  {
    unsigned int dimension;
    std::string name;
    /// The corners of each.
    std::vector<std::vector<unsigned int>> members;
  };

  /// The highest of any element; `cells` are those that have it.
  unsigned int dimension = 0;
  std::vector<Point<3>> nodes;
  std::vector<Element> cells;
  std::vector<Group> groups;
  /// The second-order nodes, by the corners between which they lie.
  std::map<Link, unsigned int> middle_nodes;
  /// The edges and faces that lie on a script's curves and surfaces, by their sorted corners.
  std::map<std::vector<unsigned int>, CadEntity> cad_entities;
  /// Whether some of a script's boundary is a mesh that it has merged, with no second-order nodes.
  bool has_merged_facets = false;
  /// The factor on all lengths with which Gmsh would save a script's mesh.
  double scale = 1;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

// The readers throw InputErrors that do not name the file. They may crash on a damaged one, and
// belong in a child process.

/// By the reader that the suffix asks for.
template <int dim>
MeshFile read_mesh_file(const std::filesystem::path &file);

/// A .geo script is run, and meshed if it leaves that undone.
MeshFile read_with_gmsh(const std::filesystem::path &file, bool is_script);

/// The suffixes, and the reader, for the formats that deal.II's GridIn knows beside Gmsh's.
std::vector<std::string> grid_in_suffixes();
template <int dim>
MeshFile read_with_grid_in(const std::filesystem::path &file, const std::string &suffix);
} // namespace slipflow::internal
