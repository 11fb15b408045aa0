#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/mesh_nodes.h>
#include <slipflow/operators/subdomain.h>

#include <deal.II/base/quadrature_lib.h>

namespace slipflow::internal
{
namespace
{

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

/// The interpolation from a scalar space of one degree to a richer one on the same mesh.
template <int dim>
Coarsening lower_degree(const FieldUnknowns &fine, const FieldUnknowns &coarse)
{
  const auto degree_of = [](const Indices &nodes)
  { return static_cast<unsigned int>(std::lround(std::pow(nodes.size(), 1. / dim)) - 1); };
  Coarsening step{coarse.owned, {}};
  std::vector<bool> is_done(fine.owned.n_elements());
  // By the number of a cell's fine nodes.
  std::map<std::size_t, WeightRows> tables;
  for (unsigned int cell = 0; cell < fine.cells.size(); ++cell)
  {
    const Indices &nodes = fine.cells[cell];
    const auto [table, is_new] = tables.try_emplace(nodes.size());
    if (is_new && !nodes.empty())
      table->second = shapes_at_nodes<dim>(degree_of(coarse.cells[cell]), degree_of(nodes));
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

/// Vertices count as older the coarser the level on which they appear, and on the coarse mesh by
/// their index, in which the corners of split tetrahedra come first.
template <int dim>
double seniority(typename Triangulation<dim>::cell_iterator cell, const unsigned int corner)
{
  while (cell->level() > 0 && cell->parent()->vertex_index(corner) == cell->vertex_index(corner))
    cell = cell->parent();
  return cell->level() > 0 ? std::ldexp(cell->level(), 32) : cell->vertex_index(corner);
}

template <int dim>
VertexGraph vertex_graph(const Spaces<dim> &spaces, const FieldUnknowns &vertices)
{
  VertexGraph graph{spaces.communicator(), vertices.owned, {}, {}};
  graph.seniorities.resize(vertices.owned.n_elements());
  GlobalWeights foreign;
  std::vector<std::tuple<unsigned int, types::global_dof_index, double>> masters;
  for (const auto &cell : spaces.triangulation.active_cell_iterators())
  {
    const Indices &corners = vertices.cells[cell->active_cell_index()];
    masters.clear();
    for (unsigned int a = 0; a < corners.size(); ++a)
    {
      if (vertices.owned.is_element(corners[a]))
        graph.seniorities[vertices.owned.index_within_set(corners[a])] = seniority<dim>(cell, a);
      for_each_master(vertices, corners[a],
                      [&](const types::global_dof_index master, const double share)
                      { masters.emplace_back(a, master, share); });
    }
    // Each direction in which two corners differ halves their overlap.
    for (const auto &[a, row, row_share] : masters)
      for (const auto &[b, column, column_share] : masters)
        (vertices.owned.is_element(row) ? graph.overlaps : foreign)
            .push_back({row, column, row_share * column_share / (1 << __builtin_popcount(a ^ b))});
  }
  const Partitioner used(vertices.owned,
                         unknowns_in_use(vertices.owned, vertices.cells, vertices.constraints),
                         graph.communicator);
  const GlobalWeights received = SharedRows(used).to_owners(foreign);
  graph.overlaps.insert(graph.overlaps.end(), received.begin(), received.end());
  return graph;
}

CellIndices nodes_of(const Coupling &coupling, const unsigned int n_components)
{
  CellIndices nodes{LocalIndices(), coupling.indices[pressure_block]};
  for (unsigned int i = 0; i < coupling.indices[velocity_block].size(); i += n_components)
    nodes[velocity_block].push_back(coupling.indices[velocity_block][i] / n_components);
  return nodes;
}

template <int dim>
MeshNodes mesh_nodes(const Spaces<dim> &spaces, const std::vector<Coupling> &couplings)
{
  MeshNodes mesh{dim, spaces.n_components, {}, {}, {}, {}, {}, {}};
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    mesh.layouts[block] = spaces.make_field({block, 1}).get_partitioner();
    mesh.masters[block] = LocalConstraints(spaces, {block, 1}).masters();
  }
  const std::array fields{field_unknowns(spaces, {velocity_block, 1}),
                          field_unknowns(spaces, {pressure_block, 1})};
  const FieldUnknowns &velocity = fields[velocity_block];
  for (const Coupling &coupling : couplings)
  {
    const CellIndices local = nodes_of(coupling, spaces.n_components);
    GlobalNodes &nodes = mesh.patches.emplace_back();
    for (const unsigned int block : {velocity_block, pressure_block})
      for (const unsigned int index : local[block])
        for_each_master(fields[block], mesh.layouts[block]->local_to_global(index),
                        [&](const types::global_dof_index master, double /*share*/)
                        { nodes[block].push_back(master); });
  }
  for (GlobalNodes &nodes : subdomain_cells(spaces, fields))
    mesh.patches.push_back(std::move(nodes));

  const FieldUnknowns vertices = lagrange_unknowns(spaces, 1, 1);
  if (spaces.degree_range().second > 2)
  {
    const FieldUnknowns quadratic = lagrange_unknowns(spaces, 2, 1);
    mesh.velocity_steps = {lower_degree<dim>(velocity, quadratic),
                           lower_degree<dim>(quadratic, vertices)};
  }
  else
    mesh.velocity_steps = {lower_degree<dim>(velocity, vertices)};
  mesh.pressure_step = lower_degree<dim>(fields[pressure_block], vertices);
  mesh.vertices = vertex_graph(spaces, vertices);
  return mesh;
}
} // namespace

template <int dim>
std::unique_ptr<Preconditioner> make_coupled_multigrid(const SaddlePointSystem &system,
                                                       const Spaces<dim> &spaces,
                                                       const Jacobian<dim> &jacobian)
{
  const auto for_each_patch = [&](const PatchVisitor &visit)
  {
    jacobian.for_each_matrix(
        {Purpose::jacobian, !system.is_transposed}, 0,
        [&](const CellIterator<dim> &cell, const FullMatrix<double> &transposed)
        { visit(spaces.nodes(cell), transposed); });

    FullMatrix<double> transposed;
    for (const Coupling &coupling : jacobian.couplings())
    {
      if (!system.is_transposed)
        transposed.copy_transposed(coupling.entries);
      visit(nodes_of(coupling, spaces.n_components),
            system.is_transposed ? coupling.entries : transposed);
    }
  };
  return make_coupled_multigrid(system, mesh_nodes(spaces, jacobian.couplings()), for_each_patch);
}

template std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &, const Spaces<2> &, const Jacobian<2> &);
template std::unique_ptr<Preconditioner>
make_coupled_multigrid(const SaddlePointSystem &, const Spaces<3> &, const Jacobian<3> &);
} // namespace slipflow::internal
