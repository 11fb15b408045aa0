#pragma once

#include <array>
#include <string>
#include <vector>

namespace slipflow::internal
{
/// The rows of wall.csv that belong to one edge of a planar mesh.
struct WallEdge
{
  unsigned int boundary_id = 0;
  /// Seen from the first end. It tells the two sides of an interior wall apart.
  bool has_fluid_on_left = true;
  /// Neighbours have equal ends, bit for bit.
  std::array<std::array<double, 2>, 2> ends{};
  double length = 0;
  /// For each row, its distance from the first end, over the length.
  std::vector<double> fractions;
  std::vector<std::string> rows;

  template <typename Archive>
  void serialize(Archive &archive, const unsigned int /*version*/)
  {
    archive &boundary_id &has_fluid_on_left &ends &length &fractions &rows;
  }
};

/// The rows in order along each wall, each after "boundary,piece,arc_length,". A piece is a
/// connected part of a boundary. It starts at its end of least x, then least y; a closed one
/// starts at such a vertex and runs anticlockwise.
std::string rows_along_walls(const std::vector<WallEdge> &edges,
                             const std::vector<std::string> &boundary_names);
} // namespace slipflow::internal
