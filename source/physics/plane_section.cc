#include <slipflow/base/collective.h>
#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/physics/plane_section.h>

#include <boost/pending/disjoint_sets.hpp>

namespace slipflow::internal
{
template <int dim>
PlaneSection<dim>::PlaneSection(const FlowModel &model, const Spaces<dim> &spaces,
                                const unsigned int boundary)
{
  within_section("Boundaries/" + model.boundaries[boundary].name + "/Type",
                 [&]
                 {
                   find_rim(spaces, boundary);
                   find_normal(model, spaces, boundary);
                 });
}

template <int dim>
void PlaneSection<dim>::find_normal(const FlowModel &model, const Spaces<dim> &spaces,
                                    const unsigned int boundary)
{
  std::vector<Tensor<1, 3>> normals;
  for_each_surface_point(spaces, spaces.mappings,
                         [&](const SurfacePoint &point)
                         {
                           if (point.boundary != boundary)
                             return;
                           normals.push_back(point.normal);
                           normal += point.area * point.normal;
                         });
  normal = Utilities::MPI::sum(normal, spaces.communicator());
  normal /= std::max(normal.norm(), std::numeric_limits<double>::min());
  double least_cosine = 1;
  for (const Tensor<1, 3> &own : normals)
    least_cosine = std::min(least_cosine, own * normal);
  const double tilt =
      std::acos(std::max(Utilities::MPI::min(least_cosine, spaces.communicator()), -1.));

  // Far above the error of coordinates in single precision.
  constexpr double largest_tilt = 5e-3;
  const std::string remedy = " Cut the domain by a plane, or use the Type normal speed.";
  if (tilt > largest_tilt)
    throw InputError(formatted("a flow rate needs a plane section, but this boundary is curved or "
                               "bent: its normal is up to %.2g degrees off its mean.",
                               tilt * 180 / numbers::PI) +
                     remedy);
  if (!model.is_axisymmetric)
    return;
  if (std::abs(normal[model.radial]) > largest_tilt)
    throw InputError("a flow rate needs a plane section, but this boundary is not at right angles "
                     "to the axis, so its revolution is curved." +
                     remedy);
  normal[model.radial] = 0;
  normal /= normal.norm();
}

template <int dim>
typename PlaneSection<dim>::Ridge
PlaneSection<dim>::ridge_of(const typename Triangulation<dim>::cell_iterator &cell,
                            const unsigned int face, const unsigned int side)
{
  Ridge ridge;
  for (const unsigned int corner : cell->vertex_indices())
    if ((corner >> face / 2 & 1) == face % 2 && (corner >> side / 2 & 1) == side % 2)
      ridge.insert(cell->vertex_index(corner));
  return ridge;
}

template <int dim>
void PlaneSection<dim>::find_rim(const Spaces<dim> &spaces, const unsigned int boundary)
{
  // By ridge, the section's faces there, which are numbered as they come.
  std::map<Ridge, std::vector<std::size_t>> own_faces;
  std::vector<Point<dim>> centres;
  const auto add_face = [&](const auto &cell, const unsigned int face)
  {
    const unsigned int index = spaces.boundary_index(cell->face(face)->boundary_id());
    for (const unsigned int side : cell->face_indices())
      if (side / 2 != face / 2 && index == boundary)
        own_faces[ridge_of(cell, face, side)].push_back(centres.size());
      else if (side / 2 != face / 2)
        rim[ridge_of(cell, face, side)] = index;
    if (index == boundary)
      centres.push_back(cell->face(face)->center());
  };
  for (const auto &cell : spaces.triangulation.cell_iterators_on_level(0))
    for (const unsigned int face : cell->face_indices())
      if (cell->at_boundary(face))
        add_face(cell, face);
  for (auto ridge = rim.begin(); ridge != rim.end();)
    ridge = own_faces.count(ridge->first) > 0 ? std::next(ridge) : rim.erase(ridge);

  boost::disjoint_sets_with_storage<> pieces(centres.size());
  for (const auto &[ridge, faces] : own_faces)
    pieces.union_set(faces.front(), faces.back());
  for (unsigned int face = 1; face < centres.size(); ++face)
    if (pieces.find_set(face) != pieces.find_set(0U))
      throw InputError("a flow rate needs a plane section of one piece, but this boundary is "
                       "broken: the parts at " +
                       point_text(centres[0]) + " and " + point_text(centres[face]) +
                       " are not connected. Give each its own name and Flow rate.");
}

template <int dim>
std::optional<unsigned int> PlaneSection<dim>::neighbour(const CellIterator<dim> &cell,
                                                         const unsigned int face,
                                                         const unsigned int side) const
{
  const CellId id = cell->id();
  for (const unsigned int child : id.get_child_indices())
    if ((child >> side / 2 & 1) != side % 2)
      return {};
  typename Triangulation<dim>::cell_iterator coarse(cell);
  while (coarse->level() > 0)
    coarse = coarse->parent();
  const auto found = rim.find(ridge_of(coarse, face, side));
  return found != rim.end() ? std::optional(found->second) : std::nullopt;
}

template class PlaneSection<2>;
template class PlaneSection<3>;
} // namespace slipflow::internal
