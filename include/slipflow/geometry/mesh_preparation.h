#pragma once

#include <slipflow/geometry/boundary_request.h>
#include <slipflow/geometry/element_mesh.h>

namespace slipflow::internal
{
/// A mesh file, and how the case wants it taken.
struct MeshRequest
{
  bool operator==(const MeshRequest &other) const
  {
    return std::tie(dimension, file, scale, feature_angle, wanted) ==
           std::tie(other.dimension, other.file, other.scale, other.feature_angle, other.wanted);
  }

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &dimension &file &scale &feature_angle &wanted;
  }

  int dimension = 0;
  /// An absolute path.
  std::string file;
  double scale = 1;
  /// In degrees.
  double feature_angle = 0;
  /// The boundaries that have conditions.
  std::vector<BoundaryRequest> wanted;
};

/// Read the file, check it, name its boundaries and bend its walls. A helper process does that, so
/// that a reader's crash is only an InputError. Returns the mesh, packed.
std::string prepare_mesh(const MeshRequest &request);

template <int dim>
ElementMesh<dim> unpack_mesh(const std::string &packed);
} // namespace slipflow::internal
