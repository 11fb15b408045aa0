#include <slipflow/fe/hp_constraints.h>
#include <slipflow/fe/periodic_links.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_tools.h>

#include <boost/serialization/vector.hpp>

namespace slipflow::internal
{
namespace
{
/// An edge (rank 1) or a face (rank 2) that is no part of a larger one of its rank, and the cells
/// that have it, a periodic image of it, or one of their children.
template <int dim, int rank>
struct Seam
{
  using Cell = typename DoFHandler<dim>::active_cell_iterator;

  struct Side
  {
    Cell cell;
    /// The cell's own numbers of the corners that lie on the seam, in lexicographic order.
    std::array<unsigned int, 1 << rank> corners;
    /// False if the cell has only a child.
    bool is_whole;
    /// The periodic turns that lead from the first image to this one.
    int turns;
  };

  bool touches_own_cell() const
  {
    return std::any_of(sides.begin(), sides.end(),
                       [](const Side &side) { return side.cell->is_locally_owned(); });
  }

  std::vector<Side> sides;
  /// By vertex index, in the seam's unit cell. Only the middle of a face is missing.
  std::map<unsigned int, Point<rank>> vertices;
  /// The least degree of the velocity on the sides.
  unsigned int degree = std::numeric_limits<unsigned int>::max();
  bool is_periodic = false;
};

/// The seams of one rank, by their index in the triangulation.
template <int dim, int rank>
class Seams
{
public:
  Seams(const DoFHandler<dim> &dof_handler, const PeriodicLinks<dim> &links)
      : triangulation(dof_handler.get_triangulation()), links(links)
  {
    for_each_part(dof_handler,
                  [&](const auto & /*cell*/, unsigned int /*number*/, const int index)
                  {
                    const std::vector<Part> images = images_of(index);
                    for (const Part &image : images)
                      for (unsigned int child = 0; child < image->n_children(); ++child)
                        parents[image->child_index(child)] = {
                            images[0]->index(), turns_between(images[0]->index(), image->index())};
                  });
    for_each_part(dof_handler, [&](const auto &cell, const unsigned int number, const int index)
                  { add(cell, number, index); });
  }

  /// The seam on which an edge or a face of an active cell lies.
  Seam<dim, rank> &of(const int index)
  {
    const auto parent = parents.find(index);
    return all[parent == parents.end() ? images_of(index)[0]->index() : parent->second.first];
  }

  /// Whether smaller cells lie across an edge or a face of an active cell.
  bool is_split(const int index) const
  {
    const std::vector<Part> images = images_of(index);
    return std::any_of(images.begin(), images.end(),
                       [](const Part &part) { return part->has_children(); });
  }

  std::map<int, Seam<dim, rank>> all;

private:
  using Part = TriaIterator<TriaAccessor<rank, dim, dim>>;

  /// With the part itself, in an order on which all ranks agree.
  std::vector<Part> images_of(const int index) const
  {
    std::vector<Part> images;
    for (const auto &image : links.images(rank, index))
      images.emplace_back(&triangulation, 0, image.first);
    std::sort(images.begin(), images.end(),
              [](const Part &first, const Part &second)
              {
                const std::array centres{in_space(first->center()), in_space(second->center())};
                return std::tuple(centres[0][0], centres[0][1], centres[0][2]) <
                       std::tuple(centres[1][0], centres[1][1], centres[1][2]);
              });
    return images;
  }

  int turns_between(const int from, const int to) const
  {
    return from == to ? 0 : links.images(rank, from).at(to);
  }

  template <typename Visitor>
  static void for_each_part(const DoFHandler<dim> &dof_handler, const Visitor &visit)
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
      {
        if constexpr (rank == 1)
          for (const unsigned int line : cell->line_indices())
            visit(cell, line, cell->line(line)->index());
        else
          for (const unsigned int face : cell->face_indices())
            visit(cell, face, cell->face(face)->index());
      }
  }

  void add(const typename Seam<dim, rank>::Cell &cell, const unsigned int number, const int index)
  {
    Seam<dim, rank> &seam = of(index);
    auto &side = seam.sides.emplace_back();
    side.cell = cell;
    side.is_whole = parents.count(index) == 0;
    side.turns = side.is_whole ? turns_between(images_of(index)[0]->index(), index)
                               : parents.at(index).second;
    for (unsigned int i = 0; i < side.corners.size(); ++i)
      side.corners[i] = rank == 1 ? GeometryInfo<dim>::line_to_cell_vertices(number, i)
                                  : GeometryInfo<dim>::face_to_cell_vertices(number, i);
    seam.degree = std::min(seam.degree, cell->get_fe().degree);
    if (!side.is_whole || !seam.vertices.empty())
      return;

    const std::vector<Part> images = images_of(index);
    seam.is_periodic = images.size() > 1;
    for (const Part &image : images)
      add_vertices(image, images[0], seam);
  }

  /// In the coordinates of `first`, of which `part` is an image.
  void add_vertices(const Part &part, const Part &first, Seam<dim, rank> &seam) const
  {
    const int turns = turns_between(part->index(), first->index());
    for (const unsigned int i : part->vertex_indices())
      for (const unsigned int j : first->vertex_indices())
        if (first->vertex(j).distance(first->center() +
                                      links.turned(part->vertex(i) - part->center(), turns)) <
            1e-3 * part->minimum_vertex_distance())
          seam.vertices[part->vertex_index(i)] = GeometryInfo<rank>::unit_cell_vertex(j);
    if constexpr (rank == 2)
      for (const unsigned int i : part->line_indices())
        if (const auto line = part->line(i); line->has_children())
        {
          const Point<2> middle =
              (seam.vertices[line->vertex_index(0)] + seam.vertices[line->vertex_index(1)]) / 2;
          seam.vertices[line->child(0)->vertex_index(1)] = middle;
        }
  }

  const Triangulation<dim> &triangulation;
  const PeriodicLinks<dim> &links;
  /// For a child, its seam and the turns that lead from that to its parent.
  std::map<int, std::pair<int, int>> parents;
};

/// The unknowns of one field at one point of a seam.
template <int rank>
struct SeamNode
{
  Point<rank> position;
  std::vector<types::global_dof_index> indices;
};

/// The nodes of a side, with the seam's border. `field` is 0 for the velocity, 1 for the pressure.
template <int dim, int rank>
std::vector<SeamNode<rank>> nodes_of(const Seam<dim, rank> &seam,
                                     const typename Seam<dim, rank>::Side &side,
                                     const unsigned int field)
{
  const FiniteElement<dim> &element = side.cell->get_fe();
  std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
  side.cell->get_dof_indices(indices);
  Point<rank> middle;
  for (unsigned int i = 0; i < rank; ++i)
    middle[i] = 0.5;

  std::vector<SeamNode<rank>> nodes;
  const std::vector<Point<dim>> &points = element.base_element(field).get_unit_support_points();
  for (unsigned int a = 0; a < points.size(); ++a)
  {
    SeamNode<rank> node;
    double total = 0;
    for (const unsigned int corner : side.corners)
    {
      const double weight = GeometryInfo<dim>::d_linear_shape_function(points[a], corner);
      const auto vertex = seam.vertices.find(side.cell->vertex_index(corner));
      node.position += weight * (vertex != seam.vertices.end() ? vertex->second : middle);
      total += weight;
    }
    if (total < 1 - 1e-10)
      continue;
    for (unsigned int c = 0; c < element.element_multiplicity(field); ++c)
      node.indices.push_back(indices[element.component_to_system_index(
          field * element.element_multiplicity(0) + c, a)]);
    nodes.push_back(node);
  }
  return nodes;
}

/// The polynomials of a degree on a seam, in the basis of some nodes of one whole side.
template <int rank>
class SeamBasis
{
public:
  SeamBasis(const std::vector<SeamNode<rank>> &side_nodes, const unsigned int side_degree,
            const unsigned int degree)
  {
    const QGaussLobatto<1> all_ticks(side_degree + 1);
    for (unsigned int i = 0; i <= degree; ++i)
      ticks.push_back(all_ticks.point((2 * i * side_degree + degree) / (2 * degree))[0]);
    for (const SeamNode<rank> &node : side_nodes)
    {
      bool is_on_ticks = true;
      for (unsigned int i = 0; i < rank; ++i)
        is_on_ticks &=
            std::any_of(ticks.begin(), ticks.end(),
                        [&](const double tick) { return is_same(tick, node.position[i]); });
      if (is_on_ticks)
        masters.push_back(node);
    }
  }

  /// Tie a node inside the seam to the masters, unless it is one of them. `add_entries` takes a
  /// master
  /// and its weight.
  template <typename AddEntries>
  void constrain(const SeamNode<rank> &node, AffineConstraints<double> &constraints,
                 const AddEntries &add_entries) const
  {
    for (unsigned int i = 0; i < rank; ++i)
      if (is_same(node.position[i], 0) || is_same(node.position[i], 1))
        return;
    const auto is_node = [&](const SeamNode<rank> &master)
    { return master.indices == node.indices; };
    if (constraints.is_constrained(node.indices[0]) ||
        std::any_of(masters.begin(), masters.end(), is_node))
      return;

    for (const types::global_dof_index index : node.indices)
      constraints.add_line(index);
    for (const SeamNode<rank> &master : masters)
      if (const double weight = shape(master.position, node.position); std::abs(weight) > 1e-13)
        add_entries(master, weight);
  }

private:
  static bool is_same(const double first, const double second)
  {
    return std::abs(first - second) < 1e-10;
  }

  double shape(const Point<rank> &master, const Point<rank> &at) const
  {
    double product = 1;
    for (unsigned int i = 0; i < rank; ++i)
      for (const double tick : ticks)
        if (!is_same(tick, master[i]))
          product *= (at[i] - tick) / (master[i] - tick);
    return product;
  }

  std::vector<double> ticks;
  std::vector<SeamNode<rank>> masters;
};

template <int dim, int rank>
void constrain_seams(const Seams<dim, rank> &seams, const PeriodicLinks<dim> &links,
                     AffineConstraints<double> &constraints)
{
  for (const auto &entry : seams.all)
  {
    const Seam<dim, rank> &seam = entry.second;
    const auto fits = [&](const auto &side)
    { return side.is_whole && side.cell->get_fe().degree == seam.degree; };
    if (!seam.touches_own_cell() ||
        (!seam.is_periodic && std::all_of(seam.sides.begin(), seam.sides.end(), fits)))
      continue;

    const auto preference = [](const auto &side) {
      return std::tuple(!side.is_whole, side.cell->get_fe().degree, side.cell->id(), side.corners);
    };
    const auto &master = *std::min_element(seam.sides.begin(), seam.sides.end(),
                                           [&](const auto &first, const auto &second)
                                           { return preference(first) < preference(second); });
    for (unsigned int field = 0; field < master.cell->get_fe().n_base_elements(); ++field)
    {
      const SeamBasis<rank> basis(nodes_of(seam, master, field),
                                  master.cell->get_fe().degree - field, seam.degree - field);
      for (const auto &side : seam.sides)
        for (const SeamNode<rank> &node : nodes_of(seam, side, field))
          basis.constrain(node, constraints,
                          [&](const SeamNode<rank> &other, const double weight)
                          {
                            links.add_entries(node.indices, other.indices, weight, field == 0,
                                              side.turns - master.turns, constraints);
                          });
    }
  }
}

/// What an edge carries into a split face, each of the small cells there must be able to follow.
void limit_edges_by_faces(const DoFHandler<3> &dof_handler, Seams<3, 2> &faces, Seams<3, 1> &edges)
{
  using Cell = DoFHandler<3>::active_cell_iterator;
  using Degrees = std::vector<unsigned int>;
  // Only its owner sees all cells on a cell's faces.
  const auto face_degrees = [&](const Cell &cell)
  {
    Degrees degrees;
    for (const auto &face : cell->face_iterators())
      degrees.push_back(faces.is_split(face->index()) ? faces.of(face->index()).degree
                                                      : cell->get_fe().degree);
    return degrees;
  };
  const auto limit = [&](const Cell &cell, const Degrees &degrees)
  {
    for (const unsigned int face : cell->face_indices())
      for (const unsigned int line : cell->face(face)->line_indices())
      {
        unsigned int &degree = edges.of(cell->face(face)->line(line)->index()).degree;
        degree = std::min(degree, degrees[face]);
      }
  };
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      limit(cell, face_degrees(cell));
  GridTools::exchange_cell_data_to_ghosts<Degrees, DoFHandler<3>>(dof_handler, face_degrees, limit);
}

/// DoFTools::make_hanging_node_constraints goes face by face and keeps the first constraint that it
/// finds. In 3D, that leaves gaps at edges where several degrees meet. Its periodic counterpart
/// takes one degree only.
template <int dim>
void make_hp_constraints(const DoFHandler<dim> &dof_handler, const bool turns_velocity,
                         AffineConstraints<double> &constraints)
{
  const PeriodicLinks<dim> links(dof_handler.get_triangulation(), turns_velocity);
  Seams<dim, 1> edges(dof_handler, links);
  if constexpr (dim == 3)
  {
    // Faces come first, since whole edges lie inside the split ones.
    Seams<3, 2> faces(dof_handler, links);
    limit_edges_by_faces(dof_handler, faces, edges);
    constrain_seams(faces, links, constraints);
  }
  constrain_seams(edges, links, constraints);
  links.constrain_vertices(dof_handler, constraints);
  links.constrain_axis(dof_handler, constraints);
}

/// Learn the constraints of the ghost cells from their owners. The local lines grow by the unknowns
/// farther away to which those refer.
template <int dim>
void share_constraints(const DoFHandler<dim> &dof_handler, AffineConstraints<double> &constraints)
{
  using Cell = typename DoFHandler<dim>::active_cell_iterator;
  using Indices = std::vector<types::global_dof_index>;
  const auto masters_of = [&](const Cell &cell)
  {
    Indices indices(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices);
    std::set<types::global_dof_index> masters;
    for (const types::global_dof_index index : indices)
      if (const auto *entries = constraints.get_constraint_entries(index))
        for (const auto &[master, weight] : *entries)
          masters.insert(master);
    return Indices(masters.begin(), masters.end());
  };
  IndexSet relevant = constraints.get_local_lines();
  IndexSet known = relevant;
  GridTools::exchange_cell_data_to_ghosts<Indices, DoFHandler<dim>>(
      dof_handler, masters_of,
      [&](const Cell & /*cell*/, const Indices &masters)
      { known.add_indices(masters.begin(), masters.end()); });

  const std::vector lines(constraints.get_lines().begin(), constraints.get_lines().end());
  constraints.reinit(known);
  for (const auto &line : lines)
  {
    constraints.add_line(line.index);
    constraints.add_entries(line.index, line.entries);
  }
  constraints.make_consistent_in_parallel(dof_handler.locally_owned_dofs(), relevant,
                                          dof_handler.get_communicator());
}
} // namespace

template <int dim>
void make_continuity_constraints(const DoFHandler<dim> &dof_handler, const bool has_one_degree,
                                 AffineConstraints<double> &constraints, const bool turns_velocity)
{
  IndexSet known;
  DoFTools::extract_locally_relevant_dofs(dof_handler, known);
  constraints.reinit(known);
  if (has_one_degree && dof_handler.get_triangulation().get_periodic_face_map().empty())
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  else
  {
    make_hp_constraints(dof_handler, turns_velocity, constraints);
    share_constraints(dof_handler, constraints);
  }
  constraints.close();
}

SLIPFLOW_INSTANTIATE(make_continuity_constraints);
} // namespace slipflow::internal
