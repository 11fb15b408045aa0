#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/geometry/point_location.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/mpi.h>
#include <deal.II/numerics/rtree.h>

namespace slipflow::internal
{
namespace
{
/// How far outside a cell a point may lie: round-off, and a fraction of the bulge of the cell's
/// boundary faces, which bounds the error of their shape.
template <int dim>
double allowed_distance(const typename DoFHandler<dim>::active_cell_iterator &cell,
                        const Mapping<dim> &mapping)
{
  double bulge = 0;
  for (const unsigned int f : cell->face_indices())
    if (cell->at_boundary(f))
    {
      const Point<dim> unit_centre = with_coordinate(
          Point<dim - 1>(0.5 * GeometryInfo<dim - 1>::unit_cell_vertex((1U << (dim - 1)) - 1)),
          f / 2, f % 2);
      const Point<dim> centre = mapping.transform_unit_to_real_cell(cell, unit_centre);
      Point<dim> between_corners;
      for (unsigned int corner = 0; corner < GeometryInfo<dim>::vertices_per_face; ++corner)
        between_corners +=
            mapping.get_vertices(cell)[GeometryInfo<dim>::face_to_cell_vertices(f, corner)] /
            GeometryInfo<dim>::vertices_per_face;
      bulge = std::max(bulge, centre.distance(between_corners));
    }
  return 1e-6 * cell->diameter() + 0.1 * bulge;
}

template <int dim>
struct Candidate
{
  typename PointLocation<dim>::Place place;
  double distance;
};

/// Add the cell to the candidates of each point that it contains, or nearly does.
template <int dim>
void add_candidates(const typename DoFHandler<dim>::active_cell_iterator &cell,
                    const Mapping<dim> &mapping,
                    const RTree<std::pair<Point<dim>, std::size_t>> &points,
                    std::vector<std::vector<Candidate<dim>>> &candidates)
{
  BoundingBox<dim> box = mapping.get_bounding_box(cell);
  auto &[lower, upper] = box.get_boundary_points();
  const Tensor<1, dim> margin = 0.25 * (upper - lower);
  lower -= margin;
  upper += margin;
  box.extend(1e-6 * cell->diameter());
  std::optional<double> allowed;
  for (auto found = points.qbegin(boost::geometry::index::intersects(box)); found != points.qend();
       ++found)
  {
    const auto &[point, index] = *found;
    Point<dim> unit_point;
    try
    {
      unit_point =
          GeometryInfo<dim>::project_to_unit_cell(mapping.transform_real_to_unit_cell(cell, point));
    }
    catch (const typename Mapping<dim>::ExcTransformationFailed &)
    {
      continue;
    }
    if (!allowed)
      allowed = allowed_distance(cell, mapping);
    const double distance = point.distance(mapping.transform_unit_to_real_cell(cell, unit_point));
    if (distance <= *allowed)
      candidates[index].push_back({{cell, unit_point}, distance});
  }
}
} // namespace

template <int dim>
std::vector<PointLocation<dim>> locate_points(const std::vector<Point<dim>> &points,
                                              const DoFHandler<dim> &dof_handler,
                                              const hp::MappingCollection<dim> &mappings)
{
  if (points.empty())
    return {};
  std::vector<std::pair<Point<dim>, std::size_t>> numbered;
  numbered.reserve(points.size());
  for (const Point<dim> &point : points)
    numbered.emplace_back(point, numbered.size());
  const auto tree = pack_rtree(numbered);
  std::vector<std::vector<Candidate<dim>>> candidates(points.size());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      add_candidates<dim>(cell, mappings[cell->active_fe_index()], tree, candidates);

  std::vector<double> nearest(points.size(), std::numeric_limits<double>::max());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const Candidate<dim> &candidate : candidates[i])
      nearest[i] = std::min(nearest[i], candidate.distance);
  Utilities::MPI::min(nearest, dof_handler.get_communicator(), nearest);

  std::vector<PointLocation<dim>> locations(points.size());
  std::vector<unsigned int> counts(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    locations[i].point = points[i];
    for (const Candidate<dim> &candidate : candidates[i])
      if (candidate.distance <= nearest[i] + 1e-8 * candidate.place.cell->diameter())
        locations[i].places.push_back(candidate.place);
    counts[i] = locations[i].places.size();
  }
  Utilities::MPI::sum(counts, dof_handler.get_communicator(), counts);
  for (std::size_t i = 0; i < points.size(); ++i)
    locations[i].n_places = counts[i];
  return locations;
}

template <int dim>
std::vector<PointLocation<dim>> locate_probes(const std::vector<Point<dim>> &points,
                                              const DoFHandler<dim> &dof_handler,
                                              const hp::MappingCollection<dim> &mappings)
{
  std::vector<PointLocation<dim>> locations = locate_points(points, dof_handler, mappings);
  for (const PointLocation<dim> &location : locations)
    if (location.n_places == 0)
      throw InputError(
          "the probe " + point_text(location.point) +
          " lies outside the domain. Move it inside or onto the boundary, or remove it.");
  return locations;
}

SLIPFLOW_INSTANTIATE(locate_points);
SLIPFLOW_INSTANTIATE(locate_probes);
} // namespace slipflow::internal
