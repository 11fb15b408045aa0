#include <slipflow/base/errors.h>
#include <slipflow/base/tensors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/periodicity.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/rtree.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
using FacePairs =
    std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>>;

template <int dim>
using CoarseFace = typename Triangulation<dim>::face_iterator;

template <int dim>
std::pair<std::vector<CoarseFace<dim>>, BoundaryFaces>
coarse_faces(const Triangulation<dim> &triangulation, const types::boundary_id id)
{
  std::vector<CoarseFace<dim>> faces;
  BoundaryFaces shapes;
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && face->boundary_id() == id)
      {
        faces.push_back(face);
        std::vector<Point<3>> &corners = shapes.corners.emplace_back();
        for (const unsigned int i : face->vertex_indices())
          corners.push_back(in_space(face->vertex(i)));
        const Tensor<1, 3> area =
            dim == 2
                ? cross_product_3d(corners[1] - corners[0], Tensor<1, 3>(Point<3>::unit_vector(2)))
                : cross_product_3d(corners.back() - corners[0], corners[dim - 1] - corners[1]) / 2;
        shapes.area +=
            (area * in_dimension<3>(face->center() - cell->center()) > 0 ? 1 : -1) * area;
      }
  return {faces, shapes};
}

/// The map, and the vertices of the first boundary with their images. Throws an InputError if there
/// is none.
template <int dim>
std::pair<PeriodicMap, std::map<Point<dim> *, Point<dim> *>>
match_vertices(const Triangulation<dim> &triangulation, const BoundaryPair &ids)
{
  const auto [faces, shapes] = coarse_faces(triangulation, ids.first);
  const auto [others, other_shapes] = coarse_faces(triangulation, ids.second);
  const PeriodicMatch match(shapes, other_shapes, dim);
  if (!match.fault.empty())
    throw InputError(match.fault);
  std::map<Point<dim> *, Point<dim> *> images;
  for (std::size_t i = 0; i < faces.size(); ++i)
    for (const unsigned int corner : faces[i]->vertex_indices())
      images[&faces[i]->vertex(corner)] =
          &others[match.images[i].first]->vertex(match.images[i].second[corner]);
  return {match.map, images};
}

template <int dim>
std::vector<BoundaryPair> joined_pairs(const Triangulation<dim> &triangulation)
{
  std::set<BoundaryPair> pairs;
  for (const auto &[own, other] : triangulation.get_periodic_face_map())
    pairs.insert(std::minmax({own.first->face(own.second)->boundary_id(),
                              other.first.first->face(other.first.second)->boundary_id()}));
  return {pairs.begin(), pairs.end()};
}

/// deal.II finds the faces' orientations, but compares their vertices with an absolute tolerance.
/// So for that time, each vertex and its image lie at one whole number.
template <int dim>
FacePairs<dim> faces_across(Triangulation<dim> &triangulation,
                            const std::vector<BoundaryPair> &pairs)
{
  FacePairs<dim> faces;
  for (const BoundaryPair &ids : pairs)
  {
    std::map<Point<dim> *, Point<dim>> places;
    for (const auto &[vertex, image] : match_vertices(triangulation, ids).second)
    {
      places.emplace(vertex, *vertex);
      places.emplace(image, *image);
      *vertex = *image = static_cast<double>(places.size()) * Point<dim>::unit_vector(1);
    }
    FacePairs<dim> own;
    GridTools::collect_periodic_faces(triangulation, ids.first, ids.second, 0, own);
    faces.insert(faces.end(), own.begin(), own.end());
    for (const auto &[vertex, place] : places)
      *vertex = place;
  }
  return faces;
}
} // namespace

template <int dim>
PeriodicMap period_between(const Triangulation<dim> &triangulation, const BoundaryPair &ids)
{
  return match_vertices(triangulation, ids).first;
}

template <int dim>
std::pair<std::optional<Turn>, BoundaryPair> turn_of(const Triangulation<dim> &triangulation)
{
  for (const BoundaryPair &ids : joined_pairs(triangulation))
    if (const PeriodicMap map = period_between(triangulation, ids); map.turn)
      return {map.turn, ids};
  return {};
}

template <int dim>
void join_boundaries(Triangulation<dim> &triangulation, const std::vector<BoundaryPair> &pairs)
{
  Assert(triangulation.n_levels() == 1, ExcMessage("The mesh must not be refined yet."));
  if (!pairs.empty())
    triangulation.add_periodicity(faces_across(triangulation, pairs));
}

template <int dim>
void copy_periodicity(const Triangulation<dim> &original, Triangulation<dim> &copy)
{
  const std::vector<BoundaryPair> pairs = joined_pairs(original);
  if (!pairs.empty() && copy.get_periodic_face_map().empty())
    copy.Triangulation<dim>::add_periodicity(faces_across(copy, pairs));
}

SLIPFLOW_INSTANTIATE(period_between);
SLIPFLOW_INSTANTIATE(turn_of);
SLIPFLOW_INSTANTIATE(join_boundaries);
SLIPFLOW_INSTANTIATE(copy_periodicity);
} // namespace slipflow::internal
