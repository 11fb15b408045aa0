#include <slipflow/base/text.h>
#include <slipflow/geometry/curved_walls.h>
#include <slipflow/geometry/wall_normals.h>

#include <deal.II/numerics/rtree.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
using Normal = std::optional<Tensor<1, dim>>;

/// The unit vector nearest to `chord` that is at right angles to both normals.
template <int dim>
Normal<dim> edge_tangent(const Tensor<1, dim> &chord, const Normal<dim> &first,
                         const Normal<dim> &second)
{
  if (!first || !second)
    return {};
  const Tensor<1, dim> mean = *first + *second;
  const Tensor<1, dim> difference = *first - *second;
  Tensor<1, dim> tangent = chord;
  // The two are at right angles. One that is short has no reliable direction.
  for (const Tensor<1, dim> &across : {mean, difference})
    if (across.norm() > 0.1)
      tangent -= chord * across / across.norm_square() * across;
  if (tangent.norm() < 0.7 * chord.norm())
    return {};
  return tangent / tangent.norm();
}

/// A cubic with these tangents, both pointing into the edge. One that is missing mirrors the other.
template <int dim>
typename ElementMesh<dim>::Bend bend_with(const Tensor<1, dim> &chord,
                                          const std::array<Normal<dim>, 2> &tangents)
{
  typename ElementMesh<dim>::Bend bend;
  for (unsigned int end = 0; end < 2 && (tangents[0] || tangents[1]); ++end)
  {
    const Tensor<1, dim> along = (end == 0 ? 1 : -1) * chord / chord.norm();
    const Tensor<1, dim> tangent =
        tangents[end] ? *tangents[end]
                      : *tangents[1 - end] - 2 * (*tangents[1 - end] * along) * along;
    // With this speed, the middle of the cubic lies on the circle with the same tangents.
    bend[end] = chord.norm() * (2 / (1 + tangent * along) * tangent - along);
  }
  return bend;
}

/// The nodes of the faces of one boundary, and their shapes.
template <int dim>
std::pair<std::vector<std::vector<unsigned int>>, BoundaryFaces>
faces_on(const ElementMesh<dim> &mesh, const unsigned int boundary)
{
  std::vector<std::vector<unsigned int>> faces;
  BoundaryFaces shapes;
  for (const auto &face : mesh.faces)
    if (face.boundary == boundary)
    {
      faces.push_back(face.nodes);
      shapes.area += in_dimension<3>(area_vector(mesh.nodes, face.nodes));
      shapes.corners.emplace_back();
      for (const unsigned int node : face.nodes)
        shapes.corners.back().push_back(in_space(mesh.nodes[node]));
    }
  return {faces, shapes};
}
} // namespace

template <int dim>
bool bend_through_nodes(ElementMesh<dim> &mesh, const MeshFile &file)
{
  const auto bend_through = [&](const unsigned int from, const unsigned int to,
                                const Tensor<1, dim> &straight, const double factor)
  {
    const std::vector<unsigned int> ends = mesh.in_file({from, to});
    if (const auto middle = file.middle_nodes.find({ends[0], ends[1]});
        middle != file.middle_nodes.end())
    {
      const Tensor<1, dim> offset = in_dimension<dim>(file.nodes[middle->second]) - straight;
      mesh.set_bend(from, to, {factor * offset, factor * offset});
    }
  };
  for (const Element &cell : mesh.cells)
    for (unsigned int edge = 0; edge < shape_of<dim>(cell).n_edges; ++edge)
    {
      const auto [first, second] = shape_of<dim>(cell).links[edge];
      bend_through(cell.nodes[first], cell.nodes[second],
                   centre_of(mesh.nodes, nodes_of(cell, {first, second})), 4);
    }
  for (const auto &face : mesh.faces)
    if (face.nodes.size() == 4)
    {
      Tensor<1, dim> centre = centre_of(mesh.nodes, face.nodes);
      for (unsigned int corner = 0; corner < 4; ++corner)
        centre += mesh.bend(face.nodes[corner], face.nodes[(corner + 1) % 4])[0] / 8;
      bend_through(face.nodes[0], face.nodes[2], centre, 16);
    }

  const bool is_curved =
      std::any_of(mesh.bends.begin(), mesh.bends.end(),
                  [&](const auto &entry)
                  {
                    return entry.second[0].norm() > 1e-5 * mesh.nodes[entry.first.first].distance(
                                                               mesh.nodes[entry.first.second]);
                  });
  if (is_curved)
    mesh.notes.emplace_back(file.cad_entities.empty()
                                ? "Curved walls follow the second-order nodes."
                                : "Curved walls follow the script.");
  if (is_curved || !file.cad_entities.empty())
    return true;
  mesh.bends.clear();
  return false;
}

template <int dim>
void bend_along_normals(ElementMesh<dim> &mesh, const double feature_angle)
{
  const WallNormals<dim> normals(mesh, feature_angle);
  const auto bend_edge = [&](const unsigned int from, const unsigned int to,
                             const unsigned int left, const unsigned int right)
  {
    const Tensor<1, dim> chord = mesh.nodes[to] - mesh.nodes[from];
    mesh.set_bend(
        from, to,
        bend_with<dim>(chord,
                       {edge_tangent<dim>(chord, normals.at(left, from), normals.at(right, from)),
                        edge_tangent<dim>(-chord, normals.at(left, to), normals.at(right, to))}));
  };
  if (dim == 2)
    for (unsigned int face = 0; face < mesh.faces.size(); ++face)
      bend_edge(mesh.faces[face].nodes[0], mesh.faces[face].nodes[1], face, face);
  else
    for (const auto &[edge, faces] : normals.ridges)
      if (faces.size() == 2)
        bend_edge(edge.first, edge.second, faces[0], faces[1]);
  if (!mesh.bends.empty())
    mesh.notes.push_back(formatted(
        "Curved walls are recovered from the facets, where those turn by less than %g degrees.",
        feature_angle * 180 / numbers::PI));
}

template <int dim>
void copy_bends(ElementMesh<dim> &mesh, const BoundaryPair &boundaries)
{
  const auto [faces, shapes] = faces_on(mesh, boundaries.first);
  const auto [others, other_shapes] = faces_on(mesh, boundaries.second);
  const PeriodicMatch match(shapes, other_shapes, dim);
  if (!match.fault.empty())
    return;
  const Tensor<2, dim> rotation = in_dimension<dim>(match.map.rotation());
  for (std::size_t i = 0; i < faces.size(); ++i)
  {
    const auto &[other, corners] = match.images[i];
    for (unsigned int from = 0; from < corners.size(); ++from)
      for (unsigned int to = 0; to < from; ++to)
      {
        const typename ElementMesh<dim>::Bend bend = mesh.bend(faces[i][from], faces[i][to]);
        mesh.set_bend(others[other][corners[from]], others[other][corners[to]],
                      {rotation * bend[0], rotation * bend[1]});
      }
  }
}

SLIPFLOW_INSTANTIATE(bend_through_nodes);
SLIPFLOW_INSTANTIATE(bend_along_normals);
SLIPFLOW_INSTANTIATE(copy_bends);
} // namespace slipflow::internal
