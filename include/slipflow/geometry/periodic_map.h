#pragma once

#include <deal.II/base/point.h>

#include <optional>
#include <string>
#include <vector>

namespace slipflow::internal
{
using namespace dealii;

/// How far a vertex may be from its periodic image, over the shortest edge of its face.
constexpr double periodic_tolerance = 1e-4;

/// A rotation about a line. In the plane, that is along z.
struct Turn
{
  /// The rotation of vectors about the axis by any angle.
  Tensor<2, 3> rotation(double by) const;

  /// "turned by 90 degrees about (0, 0, 1) through (0, 0, 0)"
  std::string describe() const;

  Point<3> centre;
  /// A unit vector.
  Tensor<1, 3> axis;
  /// Above 0 and at most π.
  double angle = 0;
};

/// What takes a periodic boundary onto its partner: a shift, or else a turn.
struct PeriodicMap
{
  Tensor<2, 3> rotation() const;
  Point<3> image(const Point<3> &point) const;

  Tensor<1, 3> shift;
  std::optional<Turn> turn = {};
};

/// The faces of one boundary of a coarse mesh.
struct BoundaryFaces
{
  /// For each face, in any order.
  std::vector<std::vector<Point<3>>> corners;
  /// The integral of the outer normal, or for both boundaries of a pair that of the inner one.
  Tensor<1, 3> area;
};

/// How the second of two boundaries is a copy of the first.
struct PeriodicMatch
{
  /// A shift if one fits, and else the least turn. If none fits, the shift between the centres.
  PeriodicMatch(const BoundaryFaces &first, const BoundaryFaces &second, unsigned int dimension);

  PeriodicMap map;
  /// For each face of the first boundary, the nearest face of the second, and for each corner the
  /// nearest corner of that. Empty if the numbers of faces differ.
  std::vector<std::pair<std::size_t, std::vector<unsigned int>>> images;
  /// Why the map does not fit; else empty.
  std::string fault;
};
} // namespace slipflow::internal
