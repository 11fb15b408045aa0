#pragma once

#include <slipflow/flow/elements.h>
#include <slipflow/flow/field_unknowns.h>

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

/// Those on the faces of any rank, in ascending order. Collective.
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
  Spaces(const parallel::distributed::Triangulation<dim> &triangulation, unsigned int degree);

  /// Follow a change of the mesh or the degrees.
  void distribute();

  /// Put the nodes of this rank's cells at `positions`, a velocity, until the next distribute().
  /// The triangulation stays where it is. Collective.
  void move_to(const FlowVector &positions);

  /// Null unless the nodes have been moved. With its ghost entries.
  const FlowVector *moved_positions() const { return moved ? &*moved : nullptr; }

  CellIterator<dim> cell(const CellId &id) const
  {
    const auto found = triangulation.create_cell_iterator(id);
    return {&triangulation, found->level(), found->index(), &dof_handler};
  }

  /// The numbers of cells on all ranks, by degree.
  const std::map<unsigned int, double> &cell_counts() const { return counts; }

  /// The lowest and the highest in use.
  std::pair<unsigned int, unsigned int> degree_range() const
  {
    return {counts.begin()->first, counts.rbegin()->first};
  }

  MPI_Comm communicator() const { return dof_handler.get_communicator(); }

  /// The place of an id among those of the mesh, in ascending order.
  unsigned int boundary_index(const types::boundary_id id) const
  {
    return std::lower_bound(boundary_ids.begin(), boundary_ids.end(), id) - boundary_ids.begin();
  }

  /// A zero vector with room for the ghost entries that this rank's cells need.
  FlowVector make_vector() const { return zero_like(vector_layout); }

  void reinit_matrix(FlowMatrix &matrix, Blocks blocks) const;

  /// A copy with the values on the ghost cells too. Collective.
  FlowVector with_ghost_cells(const FlowVector &vector) const;

  /// The unknowns of one of this rank's cells: the velocity node by node, then the pressure.
  const Indices &indices(const CellIterator<dim> &cell) const
  {
    return cell_indices[cell->active_cell_index()];
  }

  /// Numbered from 0.
  FieldUnknowns pressure_unknowns() const;

  /// In the order of MappingQ.
  const std::vector<Point<dim>> &mapping_points(const CellIterator<dim> &cell) const;

  /// The centres of area, by boundary index; with `revolves`, weighted with the radius. Collective.
  const std::vector<Point<dim>> &boundary_centroids(bool revolves) const;

  /// Whether the polynomial mapping turns a part of some cell inside out. Collective.
  bool has_folded_cells() const;

  /// The vector whose velocity is the position.
  FieldVector node_positions() const;

  types::global_dof_index n_unknowns(const unsigned int block) const { return owned[block].size(); }
  const IndexSet &owned_unknowns(const unsigned int block) const { return owned[block]; }
  std::uint64_t n_stress_unknowns() const;

  const parallel::distributed::Triangulation<dim> &triangulation;
  hp::MappingCollection<dim> mappings;
  DoFHandler<dim> dof_handler;
  AffineConstraints<double> constraints;

private:
  void make_mappings();
  void count_cells();
  void number_unknowns();
  void read_indices();

  std::vector<types::boundary_id> boundary_ids;
  std::map<unsigned int, double> counts;
  std::vector<IndexSet> owned;
  std::vector<IndexSet> relevant;
  /// By active cell index.
  std::vector<Indices> cell_indices;
  FlowVector vector_layout;
  std::optional<FlowVector> moved;
  /// Empty until they are asked for.
  mutable std::vector<Point<dim>> centroids;
};
} // namespace slipflow::internal
