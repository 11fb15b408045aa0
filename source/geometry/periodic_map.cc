#include <slipflow/base/tensors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/periodic_map.h>

#include <deal.II/numerics/rtree.h>

#include <algorithm>
#include <numeric>

namespace slipflow::internal
{
namespace
{
Point<3> mean_of(const std::vector<Point<3>> &points)
{
  Point<3> sum;
  for (const Point<3> &point : points)
    sum += point;
  return sum / static_cast<double>(points.size());
}

Point<3> mean_centre(const BoundaryFaces &faces)
{
  std::vector<Point<3>> centres(faces.corners.size());
  std::transform(faces.corners.begin(), faces.corners.end(), centres.begin(), mean_of);
  return mean_of(centres);
}

double shortest_distance(const std::vector<Point<3>> &points)
{
  double shortest = std::numeric_limits<double>::max();
  for (std::size_t i = 0; i < points.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      shortest = std::min(shortest, points[i].distance(points[j]));
  return shortest;
}

/// How well a map takes the corners of one boundary onto those of another.
struct MapFit
{
  MapFit(const PeriodicMap &map, const BoundaryFaces &first, const BoundaryFaces &second)
  {
    RTree<std::pair<Point<3>, std::size_t>> centres;
    for (std::size_t i = 0; i < second.corners.size(); ++i)
      centres.insert({mean_of(second.corners[i]), i});
    for (const std::vector<Point<3>> &face : first.corners)
    {
      const std::size_t index =
          centres.qbegin(boost::geometry::index::nearest(map.image(mean_of(face)), 1))->second;
      const std::vector<Point<3>> &other = second.corners[index];
      images.push_back({index, {}});
      for (const Point<3> &corner : face)
      {
        const Point<3> moved = map.image(corner);
        const auto nearest = std::min_element(other.begin(), other.end(),
                                              [&](const Point<3> &a, const Point<3> &b)
                                              { return moved.distance(a) < moved.distance(b); });
        images.back().second.push_back(nearest - other.begin());
        const double distance = moved.distance(*nearest);
        largest_distance = std::max(largest_distance, distance);
        if (const double share = distance / shortest_distance(face); !(share <= worst_share))
          std::tie(worst_share, worst_distance, worst_place) = std::tuple(share, distance, corner);
      }
    }
  }

  decltype(PeriodicMatch::images) images;
  double largest_distance = 0;
  double worst_share = 0;
  double worst_distance = 0;
  Point<3> worst_place;
};

/// The rows are `normal`, the part of `other` at right angles to it, and their cross product.
Tensor<2, 3> frame_of(const Tensor<1, 3> &normal, const Tensor<1, 3> &other)
{
  Tensor<2, 3> frame;
  frame[0] = normal / normal.norm();
  frame[1] = tangential_projector(frame[0]) * other;
  frame[1] /= frame[1].norm();
  frame[2] = cross_product_3d(frame[0], frame[1]);
  return frame;
}

/// The turn with this rotation that takes one point to another, but for any distance along its
/// axis.
Turn turn_with(const Tensor<2, 3> &rotation, const Point<3> &from, const Point<3> &to)
{
  // R = cos θ I + sin θ [a]× + (1 − cos θ) a ⊗ a
  const Tensor<1, 3> sine_axis =
      Point<3>(rotation[2][1] - rotation[1][2], rotation[0][2] - rotation[2][0],
               rotation[1][0] - rotation[0][1]) /
      2;
  const double cosine = (trace(rotation) - 1) / 2;
  Turn turn{{}, sine_axis, std::atan2(sine_axis.norm(), cosine)};
  const Tensor<2, 3> square = (rotation + transpose(rotation)) / 2 - cosine * identity<3>();
  for (unsigned int i = 0; cosine < 0 && i < 3; ++i)
    if (square[i].norm() > turn.axis.norm())
      turn.axis = (square[i] * sine_axis < 0 ? -1 : 1) * square[i];
  turn.axis /= turn.axis.norm();
  // A mesher's round-off is no tilt.
  for (unsigned int d = 0; d < 3; ++d)
    turn.axis[d] = std::abs(turn.axis[d]) < 1e-7 ? 0 : turn.axis[d];
  turn.axis /= turn.axis.norm();
  const Point<3> centre = from + (to - from) / 2 +
                          cross_product_3d(turn.axis, to - from) / (2 * std::tan(turn.angle / 2));
  turn.centre = centre - (centre * turn.axis) * turn.axis;
  return turn;
}

/// The turns that take the centre and the normal of one boundary to those of the other, and in
/// space its outermost corner to a corner. They are sorted by angle.
std::vector<Turn> possible_turns(const BoundaryFaces &first, const BoundaryFaces &second,
                                 const unsigned int dimension)
{
  const Point<3> from = mean_centre(first);
  const Point<3> to = mean_centre(second);
  const Tensor<2, 3> across = tangential_projector(first.area / first.area.norm());
  Tensor<1, 3> arm;
  double tolerance = 0;
  for (const std::vector<Point<3>> &face : first.corners)
    for (const Point<3> &corner : face)
      if ((across * (corner - from)).norm() > (across * arm).norm())
      {
        arm = corner - from;
        tolerance = 2 * periodic_tolerance * shortest_distance(face);
      }

  std::vector<Turn> turns;
  const auto add = [&](const Tensor<1, 3> &own, const Tensor<1, 3> &other)
  {
    const Turn turn =
        turn_with(transpose(frame_of(-second.area, other)) * frame_of(first.area, own), from, to);
    if (turn.angle > 1e-6 && std::abs((to - from) * turn.axis) <= tolerance)
      turns.push_back(turn);
  };
  if (dimension == 2)
    add(Point<3>::unit_vector(2), Point<3>::unit_vector(2));
  for (const std::vector<Point<3>> &face : second.corners)
    for (const Point<3> &corner : face)
      if (dimension == 3 && std::abs(corner.distance(to) - arm.norm()) <= tolerance)
        add(arm, corner - to);
  std::stable_sort(turns.begin(), turns.end(),
                   [](const Turn &a, const Turn &b) { return a.angle < b.angle; });
  return turns;
}
} // namespace

Tensor<2, 3> Turn::rotation(const double by) const
{
  Tensor<2, 3> result =
      std::cos(by) * identity<3>() + (1 - std::cos(by)) * outer_product(axis, axis);
  for (unsigned int i = 0; i < 3; ++i)
    result[i] += std::sin(by) * cross_product_3d(Tensor<1, 3>(Point<3>::unit_vector(i)), axis);
  return result;
}

std::string Turn::describe() const
{
  Point<3> shown = centre;
  for (unsigned int d = 0; d < 3; ++d)
    shown[d] = std::abs(shown[d]) < 1e-12 ? 0 : shown[d];
  return formatted("turned by %g degrees about ", angle * 180 / numbers::PI) + point_text(axis) +
         " through " + point_text(shown);
}

Tensor<2, 3> PeriodicMap::rotation() const
{
  return turn ? turn->rotation(turn->angle) : identity<3>();
}

Point<3> PeriodicMap::image(const Point<3> &point) const
{
  return turn ? turn->centre + rotation() * (point - turn->centre) : point + shift;
}

PeriodicMatch::PeriodicMatch(const BoundaryFaces &first, const BoundaryFaces &second,
                             const unsigned int dimension)
{
  const std::string remedy =
      " Choose a boundary of the same shape, meshed alike, as Gmsh's Periodic does.";
  const std::string fact = "the partner is no shifted copy, nor a turned one: ";
  if (first.corners.size() != second.corners.size())
  {
    fault = fact +
            formatted("it has %zu coarse faces, and this boundary %zu.", second.corners.size(),
                      first.corners.size()) +
            remedy;
    return;
  }
  map.shift = mean_centre(second) - mean_centre(first);
  const MapFit shifted(map, first, second);
  images = shifted.images;
  // The halves of a cut through a disc look like shifted copies, but the fluid is on one side of
  // both.
  const bool are_opposite = first.area * second.area <= 0;
  if (shifted.worst_share <= periodic_tolerance && are_opposite)
  {
    // Gravity would drive a flow along what is only the mesher's error.
    for (unsigned int d = 0; d < 3; ++d)
      if (std::abs(map.shift[d]) <= shifted.largest_distance + 1e-14 * map.shift.norm())
        map.shift[d] = 0;
    return;
  }

  std::string attempt = "the shift " + point_text(map.shift, dimension);
  MapFit best = shifted;
  for (const Turn &turn : possible_turns(first, second, dimension))
  {
    const PeriodicMap turned{{}, turn};
    const MapFit fit(turned, first, second);
    if (fit.worst_share <= periodic_tolerance)
    {
      map = turned;
      images = fit.images;
      return;
    }
    if (fit.worst_share < best.worst_share)
    {
      attempt = "being " + turn.describe();
      best = fit;
    }
  }
  if (best.worst_share <= periodic_tolerance)
    fault = fact + "the fluid lies on the same side of both." + remedy;
  else
    fault =
        fact +
        formatted("after %s, the vertex at %s is %.2g from its image. That is %.2g of its face, "
                  "and %g is allowed.",
                  attempt.c_str(), point_text(best.worst_place, dimension).c_str(),
                  best.worst_distance, best.worst_share, periodic_tolerance) +
        remedy;
}
} // namespace slipflow::internal
