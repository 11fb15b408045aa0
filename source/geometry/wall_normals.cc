#include <slipflow/geometry/wall_normals.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include <boost/pending/disjoint_sets.hpp>

#include <set>

namespace slipflow::internal
{
namespace
{
/// Fit z = a·x + xᵀCx + κ z² to the offsets, in a frame whose z is along the normal, and return the
/// better normal. κ is the larger eigenvalue of the last C, with which circles, cylinders and
/// spheres are met exactly.
template <int dim>
Tensor<1, dim> refit_normal(const Tensor<1, dim> &normal,
                            const std::vector<Tensor<1, dim>> &offsets, double &half_curvature)
{
  constexpr unsigned int n_slopes = dim - 1;
  constexpr unsigned int n_terms = dim == 2 ? 2 : 5;
  const auto [first, second] = tangents(in_dimension<3>(normal));
  LAPACKFullMatrix<double> terms(offsets.size() + n_terms, n_terms);
  Vector<double> heights(terms.m());
  for (unsigned int row = 0; row < offsets.size(); ++row)
  {
    const Tensor<1, 3> offset = in_dimension<3>(offsets[row]);
    const double x = first * offset;
    const double y = second * offset;
    const double z = normal * offsets[row];
    // The fit's own error grows with the cube of the distance.
    const double weight = std::pow(offset.norm(), -3);
    const std::array values =
        dim == 2 ? std::array{x, x * x, 0., 0., 0.} : std::array{x, y, x * x, y * y, x * y};
    for (unsigned int term = 0; term < n_terms; ++term)
      terms(row, term) = weight * values[term];
    heights[row] = weight * (z - half_curvature * z * z);
  }
  // What the points leave open is taken to be straight.
  for (unsigned int term = 0; term < n_terms; ++term)
    terms(offsets.size() + term, term) = term < n_slopes ? 1e-5 : 1e-2;

  Vector<double> fit(n_terms);
  terms.compute_inverse_svd();
  terms.vmult(fit, heights);
  if constexpr (dim == 2)
    half_curvature = fit[1];
  else
    half_curvature =
        (fit[2] + fit[3] + std::copysign(std::hypot(fit[2] - fit[3], fit[4]), fit[2] + fit[3])) / 2;
  half_curvature = std::clamp(half_curvature, -1., 1.);
  const Tensor<1, dim> better =
      normal - in_dimension<dim>(fit[0] * first + (dim == 2 ? 0 : fit[1]) * second);
  return better / better.norm();
}

template <int dim>
Tensor<1, dim> fitted_normal(Tensor<1, dim> normal, std::vector<Tensor<1, dim>> offsets)
{
  double reach = 0;
  for (const Tensor<1, dim> &offset : offsets)
    reach = std::max(reach, offset.norm());
  for (Tensor<1, dim> &offset : offsets)
    offset /= reach;
  double half_curvature = 0;
  for (unsigned int round = 0; round < 12; ++round)
  {
    const double last_curvature = half_curvature;
    const Tensor<1, dim> last =
        std::exchange(normal, refit_normal(normal, offsets, half_curvature));
    if ((normal - last).norm() + std::abs(half_curvature - last_curvature) < 1e-7)
      break;
  }
  return normal;
}
} // namespace

template <int dim>
WallNormals<dim>::WallNormals(const ElementMesh<dim> &mesh, const double feature_angle)
    : mesh(mesh), least_cosine(std::cos(feature_angle * (1 - 1e-6))), is_flat(mesh.faces.size())
{
  for (unsigned int face = 0; face < mesh.faces.size(); ++face)
  {
    const std::vector<unsigned int> &nodes = mesh.faces[face].nodes;
    const Tensor<1, dim> area = area_vector(mesh.nodes, nodes);
    face_normals.push_back(area / area.norm());
    for (unsigned int corner = 0; corner < nodes.size(); ++corner)
      ridges[std::minmax(nodes[corner], nodes[(corner + dim - 2) % nodes.size()])].push_back(face);
  }
  find_sectors();
  for (const Sector &sector : sectors)
    if (sector.is_closed && is_plane(sector))
      for (const unsigned int face : sector.faces)
        is_flat[face] = true;
  for (Sector &sector : sectors)
    sector.normal = estimate(sector);
}

template <int dim>
unsigned int WallNormals<dim>::corner_index(const unsigned int face, const unsigned int node) const
{
  const std::vector<unsigned int> &nodes = mesh.faces[face].nodes;
  return 4 * face + (std::find(nodes.begin(), nodes.end(), node) - nodes.begin());
}

template <int dim>
void WallNormals<dim>::find_sectors()
{
  sector_at.resize(4 * mesh.faces.size());
  boost::disjoint_sets_with_storage<> corners(sector_at.size());
  std::vector<bool> is_at_crease(sector_at.size());
  for (const auto &[ridge, faces] : ridges)
    for (const unsigned int node : {ridge.first, ridge.second})
      if (faces.size() == 2 && face_normals[faces[0]] * face_normals[faces[1]] > least_cosine)
        corners.union_set(corner_index(faces[0], node), corner_index(faces[1], node));
      else
        for (const unsigned int face : faces)
          is_at_crease[corner_index(face, node)] = true;

  std::map<std::size_t, unsigned int> numbers;
  for (unsigned int face = 0; face < mesh.faces.size(); ++face)
    for (const unsigned int node : mesh.faces[face].nodes)
    {
      const unsigned int corner = corner_index(face, node);
      sector_at[corner] = numbers.emplace(corners.find_set(corner), numbers.size()).first->second;
      sectors.resize(numbers.size());
      Sector &sector = sectors[sector_at[corner]];
      sector.node = node;
      sector.faces.push_back(face);
      sector.is_closed &= !is_at_crease[corner];
    }
}

template <int dim>
bool WallNormals<dim>::is_plane(const Sector &sector) const
{
  for (const unsigned int face : sector.faces)
    for (const unsigned int node : mesh.faces[face].nodes)
      if (const Tensor<1, dim> offset = mesh.nodes[node] - mesh.nodes[sector.node];
          std::abs(offset * face_normals[sector.faces[0]]) > 1e-6 * offset.norm())
        return false;
  return true;
}

template <int dim>
std::vector<Tensor<1, dim>> WallNormals<dim>::offsets_around(const Sector &sector) const
{
  std::set<unsigned int> nodes;
  for (const unsigned int near : sector.faces)
    for (const unsigned int node : mesh.faces[near].nodes)
      for (const unsigned int face : sectors[sector_at[corner_index(near, node)]].faces)
        if (!is_flat[face] &&
            (face == near || face_normals[face] * face_normals[near] > least_cosine))
          nodes.insert(mesh.faces[face].nodes.begin(), mesh.faces[face].nodes.end());
  std::vector<Tensor<1, dim>> offsets;
  for (const unsigned int node : nodes)
    if (const Tensor<1, dim> offset = mesh.nodes[node] - mesh.nodes[sector.node]; offset.norm() > 0)
      offsets.push_back(offset);
  return offsets;
}

template <int dim>
std::optional<Tensor<1, dim>> WallNormals<dim>::estimate(const Sector &sector) const
{
  Tensor<1, dim> of_flat_faces;
  Tensor<1, dim> mean;
  for (const unsigned int face : sector.faces)
    (is_flat[face] ? of_flat_faces : mean) += face_normals[face];
  if (of_flat_faces.norm() > 0)
    return of_flat_faces / of_flat_faces.norm();

  const auto suits_faces = [&](const Tensor<1, dim> &normal)
  {
    return std::all_of(sector.faces.begin(), sector.faces.end(),
                       [&](const unsigned int face)
                       { return normal * face_normals[face] > least_cosine; });
  };
  mean /= mean.norm();
  if (sector.faces.size() + dim <= 3 || !suits_faces(mean))
    return {};
  const Tensor<1, dim> normal = fitted_normal(mean, offsets_around(sector));
  return suits_faces(normal) ? normal : mean;
}

template class WallNormals<2>;
template class WallNormals<3>;
} // namespace slipflow::internal
