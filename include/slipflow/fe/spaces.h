#pragma once

#include <slipflow/fe/domain_size.h>
#include <slipflow/fe/elements.h>
#include <slipflow/fe/field_unknowns.h>
#include <slipflow/fe/local_weights.h>
#include <slipflow/geometry/periodic_map.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/mapping_collection.h>
#include <deal.II/lac/affine_constraints.h>

#include <optional>

namespace slipflow::internal
{
template <int dim>
using CellIterator = typename DoFHandler<dim>::active_cell_iterator;

/// Where a matrix has entries.
enum class Blocks
{
  velocity,
  all_but_pressure
};

/// Where a field has its values.
struct FieldShape
{
  /// The field's degree on a cell whose velocity has this one.
  unsigned int degree(const unsigned int velocity_degree) const
  {
    return block == pressure_block ? velocity_degree - 1 : velocity_degree;
  }

  /// Its nodes there, along one direction of the unit cell.
  Quadrature<1> line_nodes(const unsigned int velocity_degree) const
  {
    const unsigned int count = degree(velocity_degree) + 1;
    return block == polymer_block ? Quadrature<1>(QGauss<1>(count))
                                  : Quadrature<1>(QGaussLobatto<1>(count));
  }

  /// The field has the nodes of this block of the solution.
  unsigned int block;
  /// The components of a node stand side by side in a vector.
  unsigned int n_components;
};

/// The boundary ids on the faces of any rank, in ascending order. Collective.
template <int dim>
std::vector<types::boundary_id>
boundary_ids_of(const parallel::distributed::Triangulation<dim> &triangulation);

/// The elements on a mesh, and their unknowns.
template <int dim>
class Spaces : public Elements<dim>
{
public:
  /// `degree_of` is asked for this rank's cells, and `offered` must have all its answers.
  Spaces(const parallel::distributed::Triangulation<dim> &triangulation,
         const Elements<dim> &offered,
         const std::function<unsigned int(const CellId &)> &degree_of);

  /// With one degree everywhere.
  Spaces(const parallel::distributed::Triangulation<dim> &triangulation, unsigned int degree,
         unsigned int n_components = dim);

  /// Follow a change of the mesh or the degrees.
  void distribute();

  /// Put the nodes of this rank's cells at `positions`, a field of position_shape, until the next
  /// distribute(). The triangulation stays where it is. Collective.
  void move_to(const FieldVector &positions);

  /// The positions of move_to(), with ghost entries, or null.
  const FieldVector *moved_positions() const { return moved ? &*moved : nullptr; }

  CellIterator<dim> cell(const CellId &id) const
  {
    const auto found = triangulation.create_cell_iterator(id);
    return {&triangulation, found->level(), found->index(), &dof_handler};
  }

  /// The numbers of cells on all ranks, by degree.
  const std::map<unsigned int, double> &cell_counts() const { return counts; }

  /// The lowest and the highest degree in use.
  std::pair<unsigned int, unsigned int> degree_range() const
  {
    return {counts.begin()->first, counts.rbegin()->first};
  }

  MPI_Comm communicator() const { return dof_handler.get_communicator(); }

  /// The index of an id among those of the mesh, in ascending order.
  unsigned int boundary_index(const types::boundary_id id) const
  {
    Assert(std::binary_search(boundary_ids.begin(), boundary_ids.end(), id),
           ExcMessage("No face has this boundary id."));
    return std::lower_bound(boundary_ids.begin(), boundary_ids.end(), id) - boundary_ids.begin();
  }

  /// A zero vector with room for the ghost entries that this rank's cells need.
  FlowVector make_vector() const { return zero_like(vector_layout); }

  static constexpr FieldShape position_shape{velocity_block, dim};
  /// The shape of the velocity, the pressure or the polymer.
  FieldShape shape(const unsigned int block) const
  {
    if (block == polymer_block)
      return {block, this->n_polymer_components};
    return {block, block == velocity_block ? this->n_components : 1};
  }

  /// The blocks of a solution that are fields.
  std::vector<unsigned int> field_blocks() const
  {
    if (this->n_polymer_components > 0)
      return {velocity_block, pressure_block, polymer_block};
    return {velocity_block, pressure_block};
  }
  /// A zero field, with ghost entries for the same nodes as make_vector(). Collective.
  FieldVector make_field(const FieldShape &wanted) const;
  void reinit_matrix(FlowMatrix &matrix, Blocks blocks) const;

  /// A copy with the values on the ghost cells too. Collective.
  FlowVector with_ghost_cells(const FlowVector &vector) const;

  /// The unknowns of one of this rank's cells: the velocity node by node, then the pressure.
  const Indices &indices(const CellIterator<dim> &cell) const
  {
    Assert(cell->is_locally_owned(), ExcMessage("Only this rank's cells have their indices."));
    return cell_indices[cell->active_cell_index()];
  }

  /// The local numbers of that cell's nodes, for each block. A field with n components has those of
  /// node a at the local indices from n a on.
  const CellIndices &nodes(const CellIterator<dim> &cell) const
  {
    Assert(cell->is_locally_owned(), ExcMessage("Only this rank's cells have their nodes."));
    return cell_nodes[cell->active_cell_index()];
  }

  /// The same for one block, which may be the polymer's. Those nodes are consecutive.
  const LocalIndices &nodes(const CellIterator<dim> &cell, const unsigned int block) const
  {
    return block == polymer_block ? polymer_nodes[cell->active_cell_index()] : nodes(cell)[block];
  }

  /// The support points of a cell's mapping, in the order of MappingQ.
  const std::vector<Point<dim>> &mapping_points(const CellIterator<dim> &cell) const;
  /// The support points of a cell's mapping, in lexicographic order.
  std::vector<Tensor<1, dim>> geometry_nodes(const CellIterator<dim> &cell) const;

  /// The centres of area, by boundary index; weighted with the coordinate `radial`, if there is
  /// one. Collective.
  const std::vector<Point<3>> &boundary_centroids(std::optional<unsigned int> radial) const;

  /// Whether the polynomial mapping turns a part of some cell inside out. Collective.
  bool has_folded_cells() const;

  /// Where the velocity's nodes are, as a field of position_shape. Collective.
  FieldVector node_positions() const;

  types::global_dof_index n_unknowns(const unsigned int block) const
  {
    return block == polymer_block ? vector_layout.block(block).size() : owned[block].size();
  }
  const IndexSet &owned_unknowns(const unsigned int block) const { return owned[block]; }
  std::uint64_t n_stress_unknowns() const;

  /// The constraints as they are for a scalar in each component. They differ from `constraints`
  /// only under a turn, which mixes the components of the velocity.
  const AffineConstraints<double> &scalar_constraints() const
  {
    return turn ? unturned_constraints : constraints;
  }

  const parallel::distributed::Triangulation<dim> &triangulation;
  const DomainSize<dim> domain;
  /// What takes one periodic boundary onto its partner, if that is a turned copy.
  const std::optional<Turn> turn;
  hp::MappingCollection<dim> mappings;
  DoFHandler<dim> dof_handler;
  AffineConstraints<double> constraints;

private:
  void make_mappings();
  void count_cells();
  void number_unknowns();
  void read_indices();
  void read_nodes();
  /// Returns the number of this rank's nodes.
  unsigned int number_polymer_nodes();

  AffineConstraints<double> unturned_constraints;
  std::vector<types::boundary_id> boundary_ids;
  std::map<unsigned int, double> counts;
  std::vector<IndexSet> owned;
  std::vector<IndexSet> relevant;
  /// By active cell index.
  std::vector<Indices> cell_indices;
  std::vector<CellIndices> cell_nodes;
  std::vector<LocalIndices> polymer_nodes;
  FlowVector vector_layout;
  std::optional<FieldVector> moved;
  /// By block and number of components, for the fields that have been asked for.
  mutable std::map<std::pair<unsigned int, unsigned int>,
                   std::shared_ptr<const Utilities::MPI::Partitioner>>
      field_layouts;
  /// The boundaries' centroids are empty until they are asked for.
  mutable std::vector<Point<3>> centroids;
};
} // namespace slipflow::internal
