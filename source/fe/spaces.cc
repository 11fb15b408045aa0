#include <slipflow/base/collective.h>
#include <slipflow/fe/cached_mapping.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/fe/hp_constraints.h>
#include <slipflow/fe/spaces.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/geometry/periodicity.h>

#include <deal.II/base/mpi.templates.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/block_sparsity_pattern.h>

#include <numeric>

namespace slipflow::internal
{
template <int dim>
std::vector<types::boundary_id>
boundary_ids_of(const parallel::distributed::Triangulation<dim> &triangulation)
{
  std::set<types::boundary_id> ids;
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (cell->is_locally_owned() && face->at_boundary())
        ids.insert(face->boundary_id());
  return Utilities::MPI::compute_set_union(std::vector(ids.begin(), ids.end()),
                                           triangulation.get_communicator());
}

template <int dim>
Spaces<dim>::Spaces(const parallel::distributed::Triangulation<dim> &triangulation,
                    const Elements<dim> &offered,
                    const std::function<unsigned int(const CellId &)> &degree_of)
    : Elements<dim>(offered), triangulation(triangulation), domain(triangulation),
      turn(turn_of(triangulation).first), dof_handler(triangulation),
      boundary_ids(boundary_ids_of(triangulation))
{
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(this->index_of(degree_of(cell->id())));
  distribute();
}

template <int dim>
Spaces<dim>::Spaces(const parallel::distributed::Triangulation<dim> &triangulation,
                    const unsigned int degree, const unsigned int n_components)
    : Spaces(triangulation, {degree, degree, n_components},
             [degree](const CellId &) { return degree; })
{
}

template <int dim>
void Spaces<dim>::make_mappings()
{
  mappings = {};
  moved.reset();
  centroids.clear();
  field_layouts.clear();
  for (unsigned int i = 0; i < this->elements.size(); ++i)
    mappings.push_back(CachedMapping<dim>(mapping_degree(this->elements[i].degree)));
}

template <int dim>
const std::vector<Point<dim>> &Spaces<dim>::mapping_points(const CellIterator<dim> &cell) const
{
  return static_cast<const CachedMapping<dim> &>(mappings[cell->active_fe_index()]).points_of(cell);
}

template <int dim>
std::vector<Tensor<1, dim>> Spaces<dim>::geometry_nodes(const CellIterator<dim> &cell) const
{
  const std::vector<Point<dim>> &points = mapping_points(cell);
  std::vector<Tensor<1, dim>> ordered;
  ordered.reserve(points.size());
  for (const unsigned int index : this->mapping_order[cell->active_fe_index()])
    ordered.push_back(points[index]);
  return ordered;
}

template <int dim>
void Spaces<dim>::move_to(const FieldVector &positions)
{
  AssertDimension(positions.size() * this->n_components, dim * n_unknowns(velocity_block));
  moved.emplace(positions).update_ghost_values();
  // From the velocity's nodes to the mapping's, for each element.
  std::vector<LineTable> lines;
  for (unsigned int i = 0; i < this->elements.size(); ++i)
    lines.emplace_back(line_nodes(this->elements[i].degree),
                       line_nodes(mapping_degree(this->elements[i].degree)));

  TensorProduct<dim, Tensor<1, dim>> field;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const unsigned int element = cell->active_fe_index();
      internal::read_nodes(*moved, nodes(cell)[velocity_block], dim, field.nodal);
      LineTables<dim> tables;
      tables.fill(&lines[element]);
      field.evaluate(tables);
      std::vector<Point<dim>> points(field.jets.size());
      for (unsigned int node = 0; node < points.size(); ++node)
        points[this->mapping_order[element][node]] = Point<dim>(field.jets[node].value);
      static_cast<const CachedMapping<dim> &>(mappings[element]).move(cell, std::move(points));
    }
}

template <int dim>
void Spaces<dim>::count_cells()
{
  std::vector<double> by_index(this->elements.size());
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      by_index[cell->active_fe_index()] += 1;
  Utilities::MPI::sum(by_index, communicator(), by_index);
  counts.clear();
  for (unsigned int i = 0; i < by_index.size(); ++i)
    if (by_index[i] > 0)
      counts[this->elements[i].degree] = by_index[i];
}

template <int dim>
void Spaces<dim>::distribute()
{
  make_mappings();
  dof_handler.distribute_dofs(this->elements);
  count_cells();
  number_unknowns();
  const std::vector sizes{n_unknowns(velocity_block), n_unknowns(pressure_block)};
  make_continuity_constraints(dof_handler, counts.size() == 1, constraints, turn.has_value());
  if (turn)
    make_continuity_constraints(dof_handler, counts.size() == 1, unturned_constraints, false);

  const IndexSet used =
      unknowns_in_use(dof_handler.locally_owned_dofs(), cell_indices, scalar_constraints());
  IndexSet known = scalar_constraints().get_local_lines();
  known.add_indices(used);
  relevant = known.split_by_block(sizes);

  std::vector<IndexSet> own_blocks = owned;
  const unsigned int n_polymer = this->n_polymer_components;
  if (this->n_globals > 0 || n_polymer > 0)
    own_blocks.push_back(own_range(is_root(communicator()) ? this->n_globals : 0, communicator()));
  if (n_polymer > 0)
    own_blocks.push_back(own_range(n_polymer * number_polymer_nodes(), communicator()));
  vector_layout.reinit(FlowVector(own_blocks, communicator()));
  const std::vector<IndexSet> used_blocks = used.split_by_block(sizes);
  for (const unsigned int block : {velocity_block, pressure_block})
    vector_layout.block(block).reinit(owned[block], used_blocks[block], communicator());
  read_nodes();
}

template <int dim>
unsigned int Spaces<dim>::number_polymer_nodes()
{
  polymer_nodes.assign(triangulation.n_active_cells(), {});
  unsigned int count = 0;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      LocalIndices &own = polymer_nodes[cell->active_cell_index()];
      own.resize(this->quadratures[cell->active_fe_index()].size());
      std::iota(own.begin(), own.end(), count);
      count += own.size();
    }
  return count;
}

template <int dim>
void Spaces<dim>::read_nodes()
{
  cell_nodes.assign(cell_indices.size(), {});
  const types::global_dof_index n_velocities = n_unknowns(velocity_block);
  for (unsigned int cell = 0; cell < cell_indices.size(); ++cell)
  {
    const Indices &own = cell_indices[cell];
    for (unsigned int i = 0; i < own.size();)
    {
      const unsigned int block = own[i] < n_velocities ? velocity_block : pressure_block;
      const unsigned int n = shape(block).n_components;
      cell_nodes[cell][block].push_back(
          vector_layout.block(block).get_partitioner()->global_to_local(own[i] -
                                                                        block * n_velocities) /
          n);
      i += n;
    }
    for (LocalIndices &in_block : cell_nodes[cell])
      in_block.shrink_to_fit();
  }
}

template <int dim>
FieldVector Spaces<dim>::make_field(const FieldShape &wanted) const
{
  const auto &own = vector_layout.block(wanted.block).get_partitioner();
  const unsigned int n_own = shape(wanted.block).n_components;
  if (wanted.n_components == n_own)
    return FieldVector(own);

  auto &layout = field_layouts[{wanted.block, wanted.n_components}];
  if (!layout)
    layout = with_components(*own, n_own, wanted.n_components);
  return FieldVector(layout);
}

template <int dim>
FlowVector Spaces<dim>::with_ghost_cells(const FlowVector &vector) const
{
  FlowVector result(owned, relevant, communicator());
  for (const unsigned int block : {velocity_block, pressure_block})
    result.block(block).copy_locally_owned_data_from(vector.block(block));
  result.update_ghost_values();
  return result;
}

/// All velocities come before all pressures, and the components of a node stand together, as
/// algebraic multigrid needs them. Within a block, the order is that in which the cells list them.
template <int dim>
void Spaces<dim>::number_unknowns()
{
  using Index = types::global_dof_index;
  read_indices();
  const IndexSet all_owned = dof_handler.locally_owned_dofs();
  Indices new_numbers(all_owned.n_elements(), numbers::invalid_dof_index);
  std::array<Indices, 2> places;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const unsigned int n_velocities =
          this->n_components * cell->get_fe().base_element(0).n_dofs_per_cell();
      const Indices &own = indices(cell);
      for (unsigned int i = 0; i < own.size(); ++i)
        if (const Index place = all_owned.index_within_set(own[i]);
            place != numbers::invalid_dof_index && std::exchange(new_numbers[place], 0) != 0)
          places[i < n_velocities ? velocity_block : pressure_block].push_back(place);
    }

  owned.clear();
  Index block_start = 0;
  for (const Indices &in_block : places)
  {
    const IndexSet &range = owned.emplace_back(own_range(in_block.size(), communicator()));
    for (Index i = 0; i < in_block.size(); ++i)
      new_numbers[in_block[i]] = block_start + range.nth_index_in_set(i);
    block_start += range.size();
  }
  dof_handler.renumber_dofs(new_numbers);
  read_indices();
}

template <int dim>
void Spaces<dim>::read_indices()
{
  cell_indices.assign(triangulation.n_active_cells(), {});
  Indices element_order;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      const std::vector<unsigned int> &order = this->unknown_order[cell->active_fe_index()];
      element_order.resize(order.size());
      cell->get_dof_indices(element_order);
      Indices &own = cell_indices[cell->active_cell_index()];
      own.resize(order.size());
      for (unsigned int i = 0; i < order.size(); ++i)
        own[i] = element_order[order[i]];
    }
}

template <int dim>
void Spaces<dim>::reinit_matrix(FlowMatrix &matrix, const Blocks blocks) const
{
  const unsigned int n = this->n_components;
  Table<2, DoFTools::Coupling> couplings(n + 1, n + 1);
  for (unsigned int i = 0; i <= n; ++i)
    for (unsigned int j = 0; j <= n; ++j)
    {
      const bool coupled = blocks == Blocks::velocity ? i < n && j < n : i < n || j < n;
      couplings(i, j) = coupled ? DoFTools::always : DoFTools::none;
    }

  TrilinosWrappers::BlockSparsityPattern pattern(owned, owned, relevant, communicator());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, pattern, constraints, false,
                                  Utilities::MPI::this_mpi_process(communicator()));
  pattern.compress();
  matrix.reinit(pattern);
}

template <int dim>
const std::vector<Point<3>> &
Spaces<dim>::boundary_centroids(const std::optional<unsigned int> radial) const
{
  if (!centroids.empty())
    return centroids;
  std::vector<double> areas(boundary_ids.size());
  std::vector<Tensor<1, 3>> moments(areas.size());
  for_each_surface_point(*this, mappings,
                         [&](const SurfacePoint &point)
                         {
                           const double weight =
                               point.area * (radial ? point.position[*radial] : 1);
                           areas[point.boundary] += weight;
                           moments[point.boundary] += weight * point.position;
                         });
  Utilities::MPI::sum(areas, communicator(), areas);
  for (unsigned int i = 0; i < areas.size(); ++i)
    centroids.emplace_back(Utilities::MPI::sum(moments[i], communicator()) /
                           (areas[i] > 0 ? areas[i] : 1));
  return centroids;
}

template <int dim>
bool Spaces<dim>::has_folded_cells() const
{
  hp::FEValues<dim> values(mappings, this->elements, this->velocity_nodes(), update_jacobians);
  bool folded = false;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      values.reinit(cell);
      for (const auto &jacobian : values.get_present_fe_values().get_jacobians())
        folded |= !(jacobian.determinant() > 0);
    }
  return on_any_rank(folded, communicator());
}

template <int dim>
FieldVector Spaces<dim>::node_positions() const
{
  hp::FEValues<dim> values(mappings, this->elements, this->velocity_nodes(),
                           update_quadrature_points);

  FieldVector positions = make_field(position_shape);
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      values.reinit(cell);
      std::vector<double> coordinates;
      for (const Point<dim> &point : values.get_present_fe_values().get_quadrature_points())
        for (unsigned int d = 0; d < dim; ++d)
          coordinates.push_back(point[d]);
      write_cell(*this, cell, position_shape, coordinates, positions);
    }
  return positions;
}

template <int dim>
std::uint64_t Spaces<dim>::n_stress_unknowns() const
{
  std::uint64_t nodes = 0;
  for (const auto &[degree, cells] : counts)
    nodes += static_cast<std::uint64_t>(cells) * Utilities::pow(degree + 1, dim);
  return nodes * this->n_components * (this->n_components + 1) / 2;
}

SLIPFLOW_INSTANTIATE(boundary_ids_of);
template class Spaces<2>;
template class Spaces<3>;
} // namespace slipflow::internal
