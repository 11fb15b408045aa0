#pragma once

#include <slipflow/base/section.h>

namespace slipflow::internal
{
/// A boundary that has a condition in the case, which is read only after the mesh.
struct BoundaryRequest
{
  bool operator==(const BoundaryRequest &other) const
  {
    return name == other.name && is_wall == other.is_wall && is_symmetry == other.is_symmetry;
  }

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &name &is_wall &is_symmetry;
  }

  /// Whether it names this group of a mesh file.
  bool names(const std::string &group) const;

  std::string name;
  /// Whether its Type is wall or symmetry, which interior faces can have too.
  bool is_wall = false;
  bool is_symmetry = false;
};

/// Whether any of the requests names the group.
inline bool is_requested(const std::string &group, const std::vector<BoundaryRequest> &wanted)
{
  return std::any_of(wanted.begin(), wanted.end(),
                     [&](const BoundaryRequest &request) { return request.names(group); });
}

/// From the subsection Boundaries.
std::vector<BoundaryRequest> boundary_requests(const Section &boundaries);
} // namespace slipflow::internal
