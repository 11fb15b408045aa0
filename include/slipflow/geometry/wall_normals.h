#pragma once

#include <slipflow/geometry/element_mesh.h>

#include <optional>

namespace slipflow::internal
{
/// The normals of the smooth surface on which the boundary's nodes lie.
///
/// The faces around a node fall into sectors, between the edges (in the plane, corners) at which
/// the boundary turns by the feature angle or more. Each sector has one normal.
template <int dim>
class WallNormals
{
public:
  /// The angle is in radians.
  WallNormals(const ElementMesh<dim> &mesh, double feature_angle);

  /// Nothing at a tip, or where too little is known of the surface.
  const std::optional<Tensor<1, dim>> &at(const unsigned int face, const unsigned int node) const
  {
    return sectors[sector_at[corner_index(face, node)]].normal;
  }

  /// The faces that meet at each edge. In the plane, at each node, as a link to itself.
  std::map<Link, std::vector<unsigned int>> ridges;

private:
  struct Sector
  {
    unsigned int node = 0;
    std::vector<unsigned int> faces;
    /// Whether it goes all round the node.
    bool is_closed = true;
    std::optional<Tensor<1, dim>> normal;
  };

  unsigned int corner_index(unsigned int face, unsigned int node) const;
  void find_sectors();
  /// Whether all its faces lie in one plane.
  bool is_plane(const Sector &sector) const;
  /// From the node to those of two rings of faces around it.
  std::vector<Tensor<1, dim>> offsets_around(const Sector &sector) const;
  std::optional<Tensor<1, dim>> estimate(const Sector &sector) const;

  const ElementMesh<dim> &mesh;
  double least_cosine;
  std::vector<Tensor<1, dim>> face_normals;
  /// Whether a face is part of a plane, which nothing next to it may bend.
  std::vector<bool> is_flat;
  /// By corner index.
  std::vector<unsigned int> sector_at;
  std::vector<Sector> sectors;
};
} // namespace slipflow::internal
