#include <slipflow/polymer/upwind_stencil.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/grid/grid_tools.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
struct PlaceInCell
{
  typename DoFHandler<dim>::cell_iterator cell;
  Point<dim> unit_point;
  double share = 1;
};

/// The same point of a face in the neighbour of the same level.
template <int dim>
PlaceInCell<dim> across(const PlaceInCell<dim> &place, const unsigned int face)
{
  using Info = GeometryInfo<dim>;
  const auto &cell = place.cell;
  PlaceInCell<dim> other{cell->neighbor_or_periodic_neighbor(face), {}};
  const unsigned int other_face = cell->at_boundary(face) ? cell->periodic_neighbor_face_no(face)
                                                          : cell->neighbor_face_no(face);
  const Tensor<1, dim> period = other.cell->face(other_face)->center() - cell->face(face)->center();
  for (unsigned int v = 0; v < Info::vertices_per_face; ++v)
  {
    const unsigned int corner = Info::face_to_cell_vertices(face, v);
    std::pair<double, unsigned int> nearest{std::numeric_limits<double>::infinity(), 0};
    for (unsigned int k = 0; k < Info::vertices_per_face; ++k)
    {
      const unsigned int image = Info::face_to_cell_vertices(other_face, k);
      nearest = std::min(
          nearest, {other.cell->vertex(image).distance(cell->vertex(corner) + period), image});
    }
    other.unit_point += Info::d_linear_shape_function(place.unit_point, corner) *
                        Info::unit_cell_vertex(nearest.second);
  }
  return other;
}

/// The active cells beyond a point of a face. They share one that lies between them.
template <int dim>
std::vector<PlaceInCell<dim>> places_beyond(PlaceInCell<dim> place, const unsigned int face)
{
  using Info = GeometryInfo<dim>;
  while (place.cell->neighbor_or_periodic_neighbor(face)->level() < place.cell->level())
  {
    const auto parent = place.cell->parent();
    for (unsigned int child = 0; child < parent->n_children(); ++child)
      if (parent->child(child) == place.cell)
        place.unit_point = Info::child_to_cell_coordinates(place.unit_point, child);
    place.cell = parent;
  }
  const PlaceInCell<dim> other = across(place, face);
  if (other.cell->is_active())
    return {other};

  std::vector<PlaceInCell<dim>> places;
  for (unsigned int child = 0; child < other.cell->n_children(); ++child)
    if (const Point<dim> inner = Info::cell_to_child_coordinates(other.unit_point, child);
        Info::is_inside_unit_cell(inner, 1e-10))
      places.push_back({other.cell->child(child), inner});
  for (PlaceInCell<dim> &own : places)
    own.share = 1. / places.size();
  return places;
}

/// By active cell index, the global number of the first node of this rank's cells and ghost cells.
template <int dim>
std::vector<types::global_dof_index> first_nodes(const Spaces<dim> &spaces,
                                                 const types::global_dof_index first_own)
{
  std::vector<types::global_dof_index> firsts(spaces.triangulation.n_active_cells());
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      firsts[cell->active_cell_index()] = first_own + spaces.nodes(cell, polymer_block)[0];
  GridTools::exchange_cell_data_to_ghosts<types::global_dof_index>(
      spaces.dof_handler,
      [&](const CellIterator<dim> &cell) { return firsts[cell->active_cell_index()]; },
      [&](const CellIterator<dim> &cell, const types::global_dof_index &first)
      { firsts[cell->active_cell_index()] = first; });
  return firsts;
}

/// The Gauss points of [0, 1], and their Lagrange polynomials.
struct GaussLine
{
  explicit GaussLine(const unsigned int n)
      : points(QGauss<1>(n).get_points()),
        shapes(Polynomials::generate_complete_Lagrange_basis(points))
  {
  }

  template <int dim>
  Point<dim> face_point(const unsigned int face, const unsigned int index) const
  {
    Point<dim> point;
    for (unsigned int d = 0, node = line_behind(face, index, points.size()).first; d < dim;
         ++d, node /= points.size())
      point[d] = d == face / 2 ? face % 2 : points[node % points.size()][0];
    return point;
  }

  /// The shape functions of all nodes of a cell.
  template <int dim>
  std::vector<double> values_at(const Point<dim> &point) const
  {
    std::vector<double> values{1};
    for (unsigned int d = 0; d < dim; ++d)
    {
      const std::vector<double> lower = std::exchange(values, {});
      for (const Polynomials::Polynomial<double> &shape : shapes)
      {
        const double factor = shape.value(point[d]);
        for (const double value : lower)
          values.push_back(factor * value);
      }
    }
    return values;
  }

  std::vector<Point<1>> points;
  std::vector<Polynomials::Polynomial<double>> shapes;
};
} // namespace

template <int dim>
UpwindStencil::UpwindStencil(const Spaces<dim> &spaces)
    : first_rows(spaces.triangulation.n_active_cells())
{
  const unsigned int stride = spaces.n_polymer_components;
  const auto own = spaces.make_field(spaces.shape(polymer_block)).get_partitioner();
  const std::vector<types::global_dof_index> firsts =
      first_nodes(spaces, own->local_range().first / stride);
  std::vector<GaussLine> lines;
  for (unsigned int index = 0; index < spaces.elements.size(); ++index)
    lines.emplace_back(spaces.elements[index].degree + 1);

  std::vector<types::global_dof_index> nodes;
  const auto add_place = [&](const PlaceInCell<dim> &place)
  {
    const std::vector<double> values =
        lines[place.cell->active_fe_index()].values_at(place.unit_point);
    for (unsigned int node = 0; node < values.size(); ++node)
      if (std::abs(values[node]) > 1e-13)
      {
        nodes.push_back(firsts[place.cell->active_cell_index()] + node);
        entries.push_back({0, place.share * values[node]});
      }
  };
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    first_rows[cell->active_cell_index()] = starts.size() - 1;
    const GaussLine &line = lines[cell->active_fe_index()];
    const unsigned int per_face = Utilities::pow(line.points.size(), dim - 1);
    for (unsigned int i = 0; i < 2 * dim * per_face; ++i)
    {
      if (const unsigned int face = i / per_face;
          !cell->at_boundary(face) || cell->has_periodic_neighbor(face))
        for (const PlaceInCell<dim> &place :
             places_beyond<dim>({cell, line.face_point<dim>(face, i % per_face)}, face))
          add_place(place);
      starts.push_back(entries.size());
    }
  }

  IndexSet ghosts(own->size());
  for (const types::global_dof_index node : nodes)
    if (!own->in_local_range(stride * node))
      ghosts.add_range(stride * node, stride * (node + 1));
  layout = std::make_shared<Utilities::MPI::Partitioner>(own->locally_owned_range(), ghosts,
                                                         spaces.communicator());
  for (std::size_t i = 0; i < nodes.size(); ++i)
    entries[i].node = layout->global_to_local(stride * nodes[i]) / stride;
}

FieldVector UpwindStencil::with_neighbours(const FieldVector &field) const
{
  FieldVector copy = make_vector();
  copy.copy_locally_owned_data_from(field);
  copy.update_ghost_values();
  return copy;
}

template UpwindStencil::UpwindStencil(const Spaces<2> &);
template UpwindStencil::UpwindStencil(const Spaces<3> &);
} // namespace slipflow::internal
