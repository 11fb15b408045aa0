#include <slipflow/geometry/element_shape.h>

#include <numeric>

namespace slipflow::internal
{
template <int dim>
const ElementShape<dim> *ElementShape<dim>::with(const std::size_t n_vertices)
{
  using Sizes = std::vector<unsigned int>;
  static const std::vector<ElementShape> all =
      dim == 2 ? std::vector{ElementShape(Sizes{3}), ElementShape(Sizes{2, 2})}
               : std::vector{ElementShape(Sizes{4}), ElementShape(Sizes{3, 2}),
                             ElementShape(Sizes{2, 2, 2})};
  for (const ElementShape &shape : all)
    if (shape.vertices.size() == n_vertices)
      return &shape;
  return nullptr;
}

template <int dim>
ElementShape<dim>::ElementShape(std::vector<unsigned int> simplex_sizes)
    : sizes(std::move(simplex_sizes))
{
  vertices.resize(std::accumulate(sizes.begin(), sizes.end(), 1U, std::multiplies<>()));
  for (unsigned int vertex = 0; vertex < vertices.size(); ++vertex)
    for (unsigned int simplex = 0, axis = 0; simplex < sizes.size(); ++simplex)
      for (unsigned int index = 1; index < sizes[simplex]; ++index)
        vertices[vertex][axis++] = index == index_in(simplex, vertex) ? 1 : 0;
  find_links();
  find_faces();
  for (unsigned int vertex = 0; vertex < vertices.size(); ++vertex)
    pieces.push_back(piece_at(vertex));
  make_lattice();
}

template <int dim>
unsigned int ElementShape<dim>::index_in(const unsigned int simplex, unsigned int vertex) const
{
  for (unsigned int earlier = 0; earlier < simplex; ++earlier)
    vertex /= sizes[earlier];
  return vertex % sizes[simplex];
}

template <int dim>
std::vector<unsigned int> ElementShape<dim>::differences(const unsigned int first,
                                                         const unsigned int second) const
{
  std::vector<unsigned int> simplices;
  for (unsigned int simplex = 0; simplex < sizes.size(); ++simplex)
    if (index_in(simplex, first) != index_in(simplex, second))
      simplices.push_back(simplex);
  return simplices;
}

template <int dim>
void ElementShape<dim>::find_links()
{
  for (unsigned int n_different = 1; n_different < dim; ++n_different)
  {
    for (unsigned int second = 0; second < vertices.size(); ++second)
      for (unsigned int first = 0; first < second; ++first)
        if (differences(first, second).size() == n_different)
          links.emplace_back(first, second);
    if (n_different == 1)
      n_edges = links.size();
  }
}

template <int dim>
void ElementShape<dim>::find_faces()
{
  for (unsigned int simplex = 0; simplex < sizes.size(); ++simplex)
    for (unsigned int opposite = 0; opposite < sizes[simplex]; ++opposite)
    {
      std::vector<unsigned int> &face = faces.emplace_back();
      unsigned int behind = 0;
      for (unsigned int vertex = 0; vertex < vertices.size(); ++vertex)
        if (index_in(simplex, vertex) != opposite)
          face.push_back(vertex);
        else
          behind = vertex;
      if (face.size() == 4)
        std::swap(face[2], face[3]);
      if (area_vector(vertices, face) * (vertices[behind] - vertices[face[0]]) > 0)
        std::reverse(face.begin(), face.end());
    }
}

template <int dim>
typename ElementShape<dim>::Piece ElementShape<dim>::piece_at(const unsigned int vertex) const
{
  std::vector<unsigned int> neighbours;
  Tensor<2, dim> axes;
  for (unsigned int other = 0; other < vertices.size(); ++other)
    if (differences(vertex, other).size() == 1)
    {
      axes[neighbours.size()] = vertices[other] - vertices[vertex];
      neighbours.push_back(other);
    }
  if (determinant(axes) < 0)
    std::swap(neighbours[0], neighbours[1]);

  // A corner belongs to the edge, face or body that its bits' neighbours span with the vertex.
  Piece piece;
  for (unsigned int corner = 0; corner < piece.size(); ++corner)
    for (unsigned int other = 0; other < vertices.size(); ++other)
    {
      const auto is_spanned = [&](const unsigned int simplex)
      {
        bool found = false;
        for (unsigned int axis = 0; axis < dim; ++axis)
          found |= (corner >> axis) % 2 == 1 &&
                   index_in(simplex, neighbours[axis]) == index_in(simplex, other);
        return found;
      };
      const std::vector<unsigned int> different = differences(vertex, other);
      if (std::all_of(different.begin(), different.end(), is_spanned))
        piece[corner].push_back(other);
    }
  return piece;
}

template <int dim>
void ElementShape<dim>::make_lattice()
{
  constexpr unsigned int steps = 4;
  std::vector<Point<dim>> points = vertices;
  for (unsigned int index = 0; index < std::pow(steps + 1, dim); ++index)
  {
    Point<dim> point;
    for (unsigned int axis = 0, rest = index; axis < dim; ++axis, rest /= steps + 1)
      point[axis] = static_cast<double>(rest % (steps + 1)) / steps;
    if (barycentric(point)[0][0] >= 0 && std::count(vertices.begin(), vertices.end(), point) == 0)
      points.push_back(point);
  }
  for (const Point<dim> &point : points)
    lattice_gradients.push_back(mode_gradients(point));
}

template <int dim>
std::vector<std::vector<double>> ElementShape<dim>::barycentric(const Point<dim> &point) const
{
  std::vector<std::vector<double>> weights;
  unsigned int axis = 0;
  for (const unsigned int size : sizes)
  {
    std::vector<double> &own = weights.emplace_back(1, 1.);
    for (; own.size() < size; ++axis)
    {
      own.push_back(point[axis]);
      own[0] -= point[axis];
    }
  }
  return weights;
}

template <int dim>
std::vector<double> ElementShape<dim>::modes(const Point<dim> &point) const
{
  const std::vector<std::vector<double>> weights = barycentric(point);
  std::vector<double> values(vertices.size(), 1);
  for (unsigned int vertex = 0; vertex < vertices.size(); ++vertex)
    for (unsigned int simplex = 0; simplex < sizes.size(); ++simplex)
      values[vertex] *= weights[simplex][index_in(simplex, vertex)];

  for (unsigned int link = 0; link < links.size(); ++link)
  {
    const auto [first, second] = links[link];
    const unsigned int simplex = differences(first, second)[0];
    const double of_first = weights[simplex][index_in(simplex, first)];
    const double of_second = weights[simplex][index_in(simplex, second)];
    const double bubble = values[first] * (link < n_edges ? of_second : values[second]);
    values.insert(values.end(), {bubble * (1 + of_first - of_second) / 2,
                                 bubble * (1 - of_first + of_second) / 2});
  }
  return values;
}

template <int dim>
std::vector<Tensor<1, dim>> ElementShape<dim>::mode_gradients(const Point<dim> &point) const
{
  // Along an axis the modes are at most cubic, for which this difference is exact.
  std::vector<Tensor<1, dim>> gradients(vertices.size() + 2 * links.size());
  for (unsigned int axis = 0; axis < dim; ++axis)
    for (const auto &[step, weight] : {std::pair(-2., 1.), {-1., -8.}, {1., 8.}, {2., -1.}})
    {
      const std::vector<double> values = modes(point + step * Point<dim>::unit_vector(axis));
      for (unsigned int mode = 0; mode < values.size(); ++mode)
        gradients[mode][axis] += weight / 12 * values[mode];
    }
  return gradients;
}

template <int dim>
void ElementShape<dim>::mirror(std::vector<unsigned int> &nodes) const
{
  for (unsigned int first = 0; first < nodes.size(); first += sizes[0])
    std::swap(nodes[first], nodes[first + 1]);
}

template class ElementShape<2>;
template class ElementShape<3>;
} // namespace slipflow::internal
