#include <slipflow/base/collective.h>
#include <slipflow/flow/cached_mapping.h>
#include <slipflow/flow/hp_constraints.h>
#include <slipflow/flow/spaces.h>

#include <deal.II/base/mpi.templates.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/lac/block_sparsity_pattern.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
hp::QCollection<dim> velocity_nodes(const hp::FECollection<dim> &elements)
{
  hp::QCollection<dim> nodes;
  for (unsigned int i = 0; i < elements.size(); ++i)
    nodes.push_back(Quadrature<dim>(elements[i].base_element(0).get_unit_support_points()));
  return nodes;
}
} // namespace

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
    : Elements<dim>(offered), triangulation(triangulation), dof_handler(triangulation),
      boundary_ids(boundary_ids_of(triangulation))
{
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(this->index_of(degree_of(cell->id())));
  distribute();
}

template <int dim>
Spaces<dim>::Spaces(const parallel::distributed::Triangulation<dim> &triangulation,
                    const unsigned int degree)
    : Spaces(triangulation, {degree, degree}, [degree](const CellId &) { return degree; })
{
}

template <int dim>
void Spaces<dim>::make_mappings()
{
  mappings = {};
  for (unsigned int i = 0; i < this->elements.size(); ++i)
  {
    // With an odd degree, the normal of a curved wall jumps by O(h^k) between cells. The penalty
    // then hinders slip, which costs half an order.
    const unsigned int degree = this->elements[i].degree;
    mappings.push_back(CachedMapping<dim>(degree + degree % 2));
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
IndexSet Spaces<dim>::make_constraints()
{
  IndexSet known;
  DoFTools::extract_locally_relevant_dofs(dof_handler, known);
  constraints.reinit(known);
  if (counts.size() == 1)
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  else
  {
    make_hp_constraints(dof_handler, constraints);
    share_constraints(dof_handler, constraints);
  }
  constraints.close();
  return constraints.get_local_lines();
}

template <int dim>
void Spaces<dim>::distribute()
{
  make_mappings();
  dof_handler.distribute_dofs(this->elements);
  count_cells();
  number_unknowns();
  relevant =
      make_constraints().split_by_block({n_unknowns(velocity_block), n_unknowns(pressure_block)});

  vector_layout.reinit(2);
  for (const unsigned int block : {velocity_block, pressure_block})
    vector_layout.block(block).reinit(owned[block], relevant[block], communicator());
  vector_layout.collect_sizes();
}

/// All velocities come before all pressures, and the components of a node stand together, as
/// algebraic multigrid needs them.
template <int dim>
void Spaces<dim>::number_unknowns()
{
  std::vector<unsigned int> block_of_component(dim, velocity_block);
  block_of_component.push_back(pressure_block);
  DoFRenumbering::component_wise(dof_handler, block_of_component);
  const IndexSet all_owned = dof_handler.locally_owned_dofs();
  owned =
      all_owned.split_by_block(DoFTools::count_dofs_per_fe_block(dof_handler, block_of_component));

  // Within a block, number in the order in which get_indices() first lists the unknowns.
  std::vector<types::global_dof_index> numbers(all_owned.n_elements(),
                                               dealii::numbers::invalid_dof_index);
  std::array<types::global_dof_index, 2> next{0, owned[velocity_block].n_elements()};
  std::vector<types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      get_indices(cell, indices);
      for (const types::global_dof_index index : indices)
        if (all_owned.is_element(index))
          if (auto &number = numbers[all_owned.index_within_set(index)];
              number == dealii::numbers::invalid_dof_index)
            number = all_owned.nth_index_in_set(
                next[index < n_unknowns(velocity_block) ? velocity_block : pressure_block]++);
    }
  dof_handler.renumber_dofs(numbers);
}

template <int dim>
void Spaces<dim>::get_indices(const CellIterator<dim> &cell,
                              std::vector<types::global_dof_index> &indices) const
{
  const std::vector<unsigned int> &order = this->unknown_order[cell->active_fe_index()];
  std::vector<types::global_dof_index> element_order(order.size());
  cell->get_dof_indices(element_order);
  indices.resize(order.size());
  for (unsigned int i = 0; i < order.size(); ++i)
    indices[i] = element_order[order[i]];
}

template <int dim>
void Spaces<dim>::reinit_matrix(FlowMatrix &matrix, const Blocks blocks) const
{
  Table<2, DoFTools::Coupling> couplings(dim + 1, dim + 1);
  for (unsigned int i = 0; i <= dim; ++i)
    for (unsigned int j = 0; j <= dim; ++j)
    {
      const bool in_pressure_block = i == dim && j == dim;
      const bool coupled = blocks == Blocks::velocity
                               ? i < dim && j < dim
                               : in_pressure_block == (blocks == Blocks::pressure);
      couplings(i, j) = coupled ? DoFTools::always : DoFTools::none;
    }

  TrilinosWrappers::BlockSparsityPattern pattern(owned, owned, relevant, communicator());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, pattern, constraints, false,
                                  Utilities::MPI::this_mpi_process(communicator()));
  pattern.compress();
  matrix.reinit(pattern);
}

template <int dim>
bool Spaces<dim>::has_folded_cells() const
{
  hp::FEValues<dim> values(mappings, this->elements, velocity_nodes(this->elements),
                           update_jacobians);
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
  hp::FEValues<dim> values(mappings, this->elements, velocity_nodes(this->elements),
                           update_quadrature_points);

  FieldVector positions = zero_like(vector_layout.block(velocity_block));
  std::vector<types::global_dof_index> indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      values.reinit(cell);
      get_indices(cell, indices);
      const auto &points = values.get_present_fe_values().get_quadrature_points();
      for (unsigned int i = 0; i < dim * points.size(); ++i)
        if (positions.in_local_range(indices[i]))
          positions(indices[i]) = points[i / dim][i % dim];
    }
  return positions;
}

template <int dim>
std::uint64_t Spaces<dim>::n_stress_unknowns() const
{
  std::uint64_t nodes = 0;
  for (const auto &[degree, cells] : counts)
    nodes += static_cast<std::uint64_t>(cells) * Utilities::pow(degree + 1, dim);
  return nodes * SymmetricTensor<2, dim>::n_independent_components;
}

template std::vector<types::boundary_id>
boundary_ids_of(const parallel::distributed::Triangulation<2> &);
template std::vector<types::boundary_id>
boundary_ids_of(const parallel::distributed::Triangulation<3> &);
template class Spaces<2>;
template class Spaces<3>;
} // namespace slipflow::internal
