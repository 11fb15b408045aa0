#include <slipflow/fe/local_constraints.h>
#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/nested_spaces.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{
/// The degree of a cell with these nodes.
template <int dim>
unsigned int degree_of(const Indices &nodes)
{
  return static_cast<unsigned int>(std::lround(std::pow(nodes.size(), 1. / dim)) - 1);
}

/// The shape functions of one degree at the nodes of another.
template <int dim>
WeightRows shapes_at_nodes(const unsigned int shape_degree, const unsigned int node_degree)
{
  PointBasis<dim> basis(shape_degree);
  Shapes<dim> shapes;
  WeightRows rows;
  const QGaussLobatto<dim> nodes(node_degree + 1);
  for (const Point<dim> &node : nodes.get_points())
  {
    basis.move_to(node);
    basis.shapes({}, shapes);
    for (unsigned int b = 0; b < shapes.size(); ++b)
      if (std::abs(shapes.values[b]) > 1e-13)
        rows.add({b, shapes.values[b]});
    rows.end_row();
  }
  return rows;
}

/// Vertices count as older the coarser the level on which they appear, and on the coarse mesh by
/// their index, in which the corners of split tetrahedra come first.
template <int dim>
double seniority(typename Triangulation<dim>::cell_iterator cell, const unsigned int corner)
{
  while (cell->level() > 0 && cell->parent()->vertex_index(corner) == cell->vertex_index(corner))
    cell = cell->parent();
  return cell->level() > 0 ? std::ldexp(cell->level(), 32) : cell->vertex_index(corner);
}

/// The nodes of a cell of one degree, as the vertices of smaller cells.
template <int dim>
struct Lattice
{
  explicit Lattice(const unsigned int degree) : vertex_shapes(shapes_at_nodes<dim>(1, degree))
  {
    const unsigned int n = degree + 1;
    for (unsigned int node = 0; node < vertex_shapes.size(); ++node)
    {
      const std::array place{node % n, node / n % n, node / (n * n)};
      if (*std::max_element(place.begin(), place.end()) < degree)
        for (unsigned int corner = 0; corner < 1 << dim; ++corner)
          corners.push_back(node + (corner & 1) + (corner >> 1 & 1) * n + (corner >> 2) * n * n);
    }
  }

  /// By node, the cell's vertices with their shape functions.
  WeightRows vertex_shapes;
  /// The nodes of one small cell after the other.
  std::vector<unsigned int> corners;
};

/// Set the seniority and the position of an owned node.
template <int dim>
void locate(const typename Triangulation<dim>::cell_iterator &cell,
            const Row<NodeWeight> &vertex_shapes, const unsigned int node, NodeGraph &graph)
{
  // Vertices go before the nodes on edges, and those before the nodes on faces.
  graph.seniorities[node] = vertex_shapes.size() == 1 ? seniority<dim>(cell, vertex_shapes[0].node)
                                                      : std::ldexp(vertex_shapes.size(), 40);
  if (!graph.semicoarsens)
    return;
  graph.positions[node] = 0;
  for (const auto &[vertex, shape] : vertex_shapes)
    graph.positions[node] += shape * in_space(cell->vertex(vertex));
}

/// The overlaps on cells of unit size. `corners` has a row for each corner of each cell.
WeightRows overlaps_of(const WeightRows &corners, const unsigned int n_corners,
                       const unsigned int n_nodes)
{
  const WeightRows corners_of_node = transposed(corners, n_nodes);
  WeightRows overlaps;
  RowSum sum(n_nodes);
  for (unsigned int node = 0; node < n_nodes; ++node)
  {
    sum.clear();
    // Each direction in which two corners differ halves their overlap.
    for (const auto &[corner, share] : corners_of_node[node])
      for (unsigned int difference = 0; difference < n_corners; ++difference)
        sum.add(share / (1 << __builtin_popcount(difference)), corners[corner ^ difference]);
    overlaps.add_row(sum.entries());
  }
  return overlaps;
}
} // namespace

Indices masters_of(const FieldUnknowns &space, const Indices &nodes)
{
  Indices masters;
  masters.reserve(nodes.size());
  for (const types::global_dof_index node : nodes)
    for_each_master(space, node,
                    [&](const types::global_dof_index master, double /*share*/)
                    { masters.push_back(master); });
  return masters;
}

void add_cell_patches(const FieldUnknowns &space, MeshNodes &mesh)
{
  for (const Indices &nodes : space.cells)
    if (!nodes.empty())
      mesh.patches.push_back({masters_of(space, nodes), {}});
}

std::vector<LocalWeight> local_masters(const FieldUnknowns &space, const Partitioner &layout)
{
  std::vector<LocalWeight> weights;
  const auto is_local = [&](const types::global_dof_index node)
  { return layout.in_local_range(node) || layout.is_ghost_entry(node); };
  for (const auto &line : space.constraints.get_lines())
    for (unsigned int i = 0; i < line.entries.size() && is_local(line.index); ++i)
      weights.push_back({layout.global_to_local(line.index),
                         layout.global_to_local(line.entries[i].first), line.entries[i].second});
  return weights;
}

template <int dim>
Coarsening lower_degree(const FieldUnknowns &fine, const FieldUnknowns &coarse)
{
  Coarsening step{coarse.owned, {}};
  std::vector<bool> is_done(fine.owned.n_elements());
  // By the number of a cell's fine nodes.
  std::map<std::size_t, WeightRows> tables;
  for (unsigned int cell = 0; cell < fine.cells.size(); ++cell)
  {
    const Indices &nodes = fine.cells[cell];
    const auto [table, is_new] = tables.try_emplace(nodes.size());
    if (is_new && !nodes.empty())
      table->second =
          shapes_at_nodes<dim>(degree_of<dim>(coarse.cells[cell]), degree_of<dim>(nodes));
    for (unsigned int a = 0; a < nodes.size(); ++a)
    {
      const types::global_dof_index index = fine.owned.index_within_set(nodes[a]);
      if (index == numbers::invalid_dof_index || is_done[index] ||
          fine.constraints.is_constrained(nodes[a]))
        continue;
      is_done[index] = true;
      for (const NodeWeight &shape : table->second[a])
        for_each_master(coarse, coarse.cells[cell][shape.node],
                        [&](const types::global_dof_index master, const double share) {
                          step.weights.push_back({nodes[a], master, share * shape.value});
                        });
    }
  }
  return step;
}

template <int dim>
NodeGraph node_graph(const Spaces<dim> &spaces, const FieldUnknowns &space, const bool semicoarsens)
{
  NodeGraph graph{spaces.communicator(), space.owned, {}, {}, semicoarsens};
  graph.seniorities.resize(space.owned.n_elements());
  graph.positions.resize(semicoarsens ? space.owned.n_elements() : 0);
  const Partitioner used(space.owned, unknowns_in_use(space.owned, space.cells, space.constraints),
                         graph.communicator);
  // By corner of a small cell, its node or that one's masters.
  WeightRows corners;
  std::map<unsigned int, Lattice<dim>> lattices;
  std::vector<bool> is_located(space.owned.n_elements());
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    const Indices &nodes = space.cells[cell->active_cell_index()];
    const unsigned int degree = degree_of<dim>(nodes);
    const Lattice<dim> &lattice = lattices.try_emplace(degree, degree).first->second;
    for (const unsigned int a : lattice.corners)
    {
      if (const unsigned int node = used.global_to_local(nodes[a]);
          node < is_located.size() && !is_located[node])
      {
        locate<dim>(cell, lattice.vertex_shapes[a], node, graph);
        is_located[node] = true;
      }
      for_each_master(space, nodes[a],
                      [&](const types::global_dof_index master, const double share)
                      {
                        if (share > 0)
                          corners.add({used.global_to_local(master), share});
                      });
      corners.end_row();
    }
  }
  graph.overlaps = at_owners(overlaps_of(corners, 1 << dim, n_local(used)), used);
  return graph;
}

template <int dim>
NestedSpaces nested_spaces(const Spaces<dim> &spaces, const FieldUnknowns &space,
                           const unsigned int next_degree)
{
  NestedSpaces nested;
  std::deque<FieldUnknowns> lower;
  const FieldUnknowns *last = &space;
  for (unsigned int degree = next_degree; degree > 0; --degree, last = &lower.back())
    nested.given.push_back(
        lower_degree<dim>(*last, lower.emplace_back(lagrange_unknowns(spaces, degree))));
  nested.graph = node_graph(spaces, *last, false);
  return nested;
}

template <int dim>
bool has_flat_cells(const Spaces<dim> &spaces)
{
  double count = 0;
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
  {
    if (!cell->is_locally_owned())
      continue;
    // The distances between the centres of opposite faces, times a common factor.
    std::array<double, dim> extents;
    for (unsigned int d = 0; d < dim; ++d)
    {
      Tensor<1, dim> across;
      for (unsigned int corner = 0; corner < 1 << dim; ++corner)
        across += ((corner >> d & 1) == 1 ? 1. : -1.) * cell->vertex(corner);
      extents[d] = across.norm();
    }
    const auto [least, largest] = std::minmax_element(extents.begin(), extents.end());
    count += *largest > 4 * *least ? 1 : 0;
  }
  return 50 * Utilities::MPI::sum(count, spaces.communicator()) >
         static_cast<double>(spaces.triangulation.n_global_active_cells());
}

template Coarsening lower_degree<2>(const FieldUnknowns &, const FieldUnknowns &);
template Coarsening lower_degree<3>(const FieldUnknowns &, const FieldUnknowns &);
SLIPFLOW_INSTANTIATE(node_graph);
SLIPFLOW_INSTANTIATE(nested_spaces);
SLIPFLOW_INSTANTIATE(has_flat_cells);
} // namespace slipflow::internal
