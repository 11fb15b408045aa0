#include <slipflow/geometry/periodicity.h>

#include <deal.II/grid/grid_tools.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
using FacePairs =
    std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>>;

/// The number of a boundary's coarse faces, and the mean of their centres.
template <int dim>
std::pair<unsigned int, Tensor<1, dim>> count_and_centre(const Triangulation<dim> &triangulation,
                                                         const types::boundary_id id)
{
  unsigned int count = 0;
  Tensor<1, dim> sum;
  for (const auto &cell : triangulation.cell_iterators_on_level(0))
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && face->boundary_id() == id)
      {
        ++count;
        sum += face->center();
      }
  return {count, sum / count};
}

/// deal.II compares all coordinates but one, for which this takes the shift's largest.
template <int dim>
FacePairs<dim> faces_across(const Triangulation<dim> &triangulation, const BoundaryPair &ids,
                            const Tensor<1, dim> &shift)
{
  unsigned int direction = 0;
  for (unsigned int d = 1; d < dim; ++d)
    if (std::abs(shift[d]) > std::abs(shift[direction]))
      direction = d;
  FacePairs<dim> faces;
  GridTools::collect_periodic_faces(triangulation, ids.first, ids.second, direction, faces, shift);
  return faces;
}

template <int dim>
FacePairs<dim> faces_across(const Triangulation<dim> &triangulation,
                            const std::vector<BoundaryPair> &pairs)
{
  FacePairs<dim> all;
  for (const BoundaryPair &ids : pairs)
    for (const auto &pair :
         faces_across(triangulation, ids, period_between(triangulation, ids).value()))
      all.push_back(pair);
  return all;
}
} // namespace

template <int dim>
std::optional<Tensor<1, dim>> period_between(const Triangulation<dim> &triangulation,
                                             const BoundaryPair &ids)
{
  const auto [count, centre] = count_and_centre(triangulation, ids.first);
  const auto [other_count, other_centre] = count_and_centre(triangulation, ids.second);
  if (count != other_count)
    return {};
  const Tensor<1, dim> shift = other_centre - centre;
  try
  {
    for (const auto &pair : faces_across(triangulation, ids, shift))
    {
      const auto first = pair.cell[0]->face(pair.face_idx[0]);
      const auto second = pair.cell[1]->face(pair.face_idx[1]);
      if ((first->center() + shift).distance(second->center()) > 1e-8 * first->diameter())
        return {};
    }
  }
  catch (const ExceptionBase &)
  {
    return {};
  }
  return shift;
}

template <int dim>
void join_boundaries(Triangulation<dim> &triangulation, const std::vector<BoundaryPair> &pairs)
{
  if (!pairs.empty())
    triangulation.add_periodicity(faces_across(triangulation, pairs));
}

template <int dim>
void copy_periodicity(const Triangulation<dim> &original, Triangulation<dim> &copy)
{
  std::set<BoundaryPair> pairs;
  for (const auto &[own, other] : original.get_periodic_face_map())
    pairs.insert(std::minmax({own.first->face(own.second)->boundary_id(),
                              other.first.first->face(other.first.second)->boundary_id()}));
  if (!pairs.empty() && copy.get_periodic_face_map().empty())
    copy.Triangulation<dim>::add_periodicity(
        faces_across(copy, std::vector(pairs.begin(), pairs.end())));
}

template std::optional<Tensor<1, 2>> period_between(const Triangulation<2> &, const BoundaryPair &);
template std::optional<Tensor<1, 3>> period_between(const Triangulation<3> &, const BoundaryPair &);
template void join_boundaries(Triangulation<2> &, const std::vector<BoundaryPair> &);
template void join_boundaries(Triangulation<3> &, const std::vector<BoundaryPair> &);
template void copy_periodicity(const Triangulation<2> &, Triangulation<2> &);
template void copy_periodicity(const Triangulation<3> &, Triangulation<3> &);
} // namespace slipflow::internal
