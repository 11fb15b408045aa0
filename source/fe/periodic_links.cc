#include <slipflow/base/tensors.h>
#include <slipflow/fe/periodic_links.h>
#include <slipflow/geometry/periodicity.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>

#include <set>

namespace slipflow::internal
{
namespace
{
void add_lines(const std::vector<types::global_dof_index> &indices,
               AffineConstraints<double> &constraints)
{
  for (const types::global_dof_index index : indices)
    constraints.add_line(index);
}

/// Let the velocity lie along `axis` at a cell's nodes on and between some of its corners.
template <int dim>
void constrain_along(const Tensor<1, 3> &axis, const FiniteElement<dim> &element,
                     const std::vector<unsigned int> &corners,
                     const std::vector<types::global_dof_index> &indices,
                     AffineConstraints<double> &constraints)
{
  unsigned int main = 0;
  for (unsigned int d = 0; d < 3; ++d)
    main = std::abs(axis[d]) > std::abs(axis[main]) ? d : main;
  const std::vector<Point<dim>> &points = element.base_element(0).get_unit_support_points();
  for (unsigned int a = 0; a < points.size(); ++a)
  {
    double share = 0;
    for (const unsigned int corner : corners)
      share += GeometryInfo<dim>::d_linear_shape_function(points[a], corner);
    const auto index_of = [&](const unsigned int d)
    { return indices[element.component_to_system_index(d, a)]; };
    for (unsigned int d = 0; d < dim && share > 1 - 1e-10; ++d)
      if (d != main && !constraints.is_constrained(index_of(d)))
      {
        constraints.add_line(index_of(d));
        if (axis[d] != 0)
          constraints.add_entry(index_of(d), index_of(main), axis[d] / axis[main]);
      }
  }
}
} // namespace

template <int dim>
PeriodicLinks<dim>::PeriodicLinks(const Triangulation<dim> &triangulation,
                                  const bool turns_velocity)
    : turns_velocity(turns_velocity)
{
  BoundaryPair turned_ids;
  std::tie(turn, turned_ids) = turn_of(triangulation);
  for (const auto &[own, neighbour] : triangulation.get_periodic_face_map())
    if (const auto &other = neighbour.first; own.first->level() == other.first->level())
    {
      const auto face = own.first->face(own.second);
      const types::boundary_id id = face->boundary_id();
      link_faces(face, other.first->face(other.second),
                 turn ? static_cast<int>(id == turned_ids.first) -
                            static_cast<int>(id == turned_ids.second)
                      : 0);
    }
}

template <int dim>
Tensor<1, dim> PeriodicLinks<dim>::turned(const Tensor<1, dim> &vector, const int turns) const
{
  return turns == 0 ? vector : in_dimension<dim>(turn->rotation(turns * turn->angle)) * vector;
}

template <int dim>
template <typename Face>
void PeriodicLinks<dim>::link_faces(const Face &face, const Face &image, const int turns)
{
  const auto link = [&](const unsigned int rank, const int first, const int second)
  {
    links[rank][first][second] = turns;
    links[rank][second][first] = -turns;
  };
  const auto match = [&](const Point<dim> &point, const Point<dim> &other)
  {
    return (turned(point - face->center(), turns) - (other - image->center())).norm() <
           1e-3 * face->minimum_vertex_distance();
  };

  link(dim - 1, face->index(), image->index());
  for (const unsigned int i : face->vertex_indices())
    for (const unsigned int j : image->vertex_indices())
    {
      if (match(face->vertex(i), image->vertex(j)))
        link(0, face->vertex_index(i), image->vertex_index(j));
      // A quadrilateral has as many edges as vertices.
      if constexpr (dim == 3)
        if (match(face->line(i)->center(), image->line(j)->center()))
          link(1, face->line(i)->index(), image->line(j)->index());
    }
}

template <int dim>
std::map<int, int> PeriodicLinks<dim>::images(const unsigned int rank, const int index) const
{
  std::map<int, int> all{{index, 0}};
  if (links[rank].count(index) == 0)
    return all;
  for (std::vector<int> pending{index}; !pending.empty();)
  {
    const int next = pending.back();
    pending.pop_back();
    for (const auto &[image, turns] : links[rank].at(next))
      if (all.emplace(image, all[next] + turns).second)
        pending.push_back(image);
  }
  return all;
}

template <int dim>
void PeriodicLinks<dim>::add_entries(const std::vector<types::global_dof_index> &node,
                                     const std::vector<types::global_dof_index> &masters,
                                     const double weight, const bool has_velocity, const int turns,
                                     AffineConstraints<double> &constraints) const
{
  const unsigned int n_turned = has_velocity && turns_velocity && turns != 0 ? dim : 0;
  for (unsigned int j = 0; j < n_turned; ++j)
  {
    const Tensor<1, dim> column = turned(Point<dim>::unit_vector(j), turns);
    for (unsigned int i = 0; i < dim; ++i)
      if (std::abs(column[i]) > 1e-13)
        constraints.add_entry(node[i], masters[j], weight * column[i]);
  }
  for (unsigned int i = n_turned; i < node.size(); ++i)
    constraints.add_entry(node[i], masters[i], weight);
}

template <int dim>
void PeriodicLinks<dim>::constrain_vertices(const DoFHandler<dim> &dof_handler,
                                            AffineConstraints<double> &constraints) const
{
  using Unknowns = std::vector<types::global_dof_index>;
  std::map<int, Unknowns> unknowns;
  std::set<int> own_vertices;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const unsigned int corner : cell->vertex_indices())
      if (const int vertex = cell->vertex_index(corner);
          !cell->is_artificial() && links[0].count(vertex) > 0)
      {
        unknowns[vertex].resize(cell->get_fe().n_dofs_per_vertex());
        for (unsigned int i = 0; i < unknowns[vertex].size(); ++i)
          unknowns[vertex][i] = cell->vertex_dof_index(corner, i, cell->active_fe_index());
        if (cell->is_locally_owned())
          own_vertices.insert(vertex);
      }

  for (const int vertex : own_vertices)
  {
    std::map<Unknowns, int> copies;
    for (const auto &[image, turns] : images(0, vertex))
      copies[unknowns.at(image)] = turns;
    const auto &[first, first_turns] = *copies.begin();
    for (auto copy = std::next(copies.begin()); copy != copies.end(); ++copy)
      if (!constraints.is_constrained(copy->first[0]))
      {
        add_lines(copy->first, constraints);
        add_entries(copy->first, first, 1, true, copy->second - first_turns, constraints);
      }
  }
}

template <int dim>
void PeriodicLinks<dim>::constrain_axis(const DoFHandler<dim> &dof_handler,
                                        AffineConstraints<double> &constraints) const
{
  if (!turn || !turns_velocity)
    return;

  const auto is_on_axis = [&](const int vertex)
  { return links[0].count(vertex) > 0 && links[0].at(vertex).count(vertex) > 0; };
  std::vector<types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    std::vector<unsigned int> corners;
    for (unsigned int corner = 0; cell->is_locally_owned() && corner < cell->n_vertices(); ++corner)
      if (is_on_axis(cell->vertex_index(corner)))
        corners.push_back(corner);
    if (corners.empty())
      continue;
    indices.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices);
    constrain_along(turn->axis, cell->get_fe(), corners, indices, constraints);
  }
}

template class PeriodicLinks<2>;
template class PeriodicLinks<3>;
} // namespace slipflow::internal
