#pragma once

#include <slipflow/geometry/mesh_file.h>

namespace slipflow::internal
{
/// A file's mesh, checked, with its boundaries and its curvature, before it is split.
template <int dim>
struct ElementMesh
{
  struct Face
  {
    /// In the order of ElementShape::faces.
    std::vector<unsigned int> nodes;
    /// Its index in `boundary_names`.
    unsigned int boundary = 0;

    template <typename Archive>
    void serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &nodes &boundary;
    }
  };

  /// The factors of a link's two modes. An edge leaves its ends along the chord plus the first, and
  /// along the reversed chord plus the second.
  using Bend = std::array<Tensor<1, dim>, 2>;

  /// Zero for a straight link. The ends may be in either order.
  Bend bend(unsigned int from, unsigned int to) const;
  void set_bend(unsigned int from, unsigned int to, Bend value);

  /// The factors of the modes of a cell's shape. Those of the vertices are relative to the first.
  std::vector<Tensor<1, dim>> coefficients(const Element &cell) const;

  bool is_curved(const Element &cell) const;

  /// Whether all cells are quadrilaterals or hexahedra.
  bool needs_no_split() const;

  /// "cell 12 at (0.5, 1)"
  std::string place_of(const Element &cell) const;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &nodes &cells &faces &boundary_names &bends &notes;
  }

  std::vector<Point<dim>> nodes;
  std::vector<Element> cells;
  /// Those on the boundary.
  std::vector<Face> faces;
  std::vector<std::string> boundary_names;
  std::map<Link, Bend> bends;
  /// What the user should know of how the file was taken.
  std::vector<std::string> notes;
};

/// That of the boundary faces which are in no group.
inline const std::string untagged_boundary = "0";

template <int dim>
const ElementShape<dim> &shape_of(const Element &cell)
{
  return *ElementShape<dim>::with(cell.nodes.size());
}

/// The derivative of the map with these coefficients, for the gradients of as many modes.
template <int dim>
Tensor<2, dim> map_jacobian(const std::vector<Tensor<1, dim>> &coefficients,
                            const std::vector<Tensor<1, dim>> &gradients, const std::size_t n_modes)
{
  Tensor<2, dim> sum;
  for (std::size_t mode = 0; mode < n_modes; ++mode)
    sum += outer_product(coefficients[mode], gradients[mode]);
  return sum;
}

/// Local numbers of vertices as numbers of nodes.
inline std::vector<unsigned int> nodes_of(const Element &cell, std::vector<unsigned int> vertices)
{
  for (unsigned int &vertex : vertices)
    vertex = cell.nodes[vertex];
  return vertices;
}

inline std::vector<unsigned int> sorted(std::vector<unsigned int> nodes)
{
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}
} // namespace slipflow::internal
