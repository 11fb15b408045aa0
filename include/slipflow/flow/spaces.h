#pragma once

#include <slipflow/base/linear_algebra.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/fe_collection.h>
#include <deal.II/hp/mapping_collection.h>
#include <deal.II/hp/q_collection.h>
#include <deal.II/lac/affine_constraints.h>

namespace slipflow::internal
{
template <int dim>
using CellIterator = typename DoFHandler<dim>::active_cell_iterator;

/// Where a matrix has entries.
enum class Blocks
{
  velocity,
  pressure,
  all_but_pressure
};

/// Those on the faces of any rank, in ascending order. Collective.
template <int dim>
std::vector<types::boundary_id>
boundary_ids_of(const parallel::distributed::Triangulation<dim> &triangulation);

/// The finite elements on a mesh: velocity in Q_k, pressure in Q_{k−1}, and stress in
/// discontinuous Q_k with its nodes at the quadrature points.
template <int dim>
class Spaces
{
public:
  Spaces(const parallel::distributed::Triangulation<dim> &triangulation, unsigned int degree);

  MPI_Comm communicator() const { return dof_handler.get_communicator(); }

  /// The place of an id among those of the mesh, in ascending order.
  unsigned int boundary_index(const types::boundary_id id) const
  {
    return std::lower_bound(boundary_ids.begin(), boundary_ids.end(), id) - boundary_ids.begin();
  }

  /// A zero vector with room for ghost entries.
  FlowVector make_vector() const { return zero_like(vector_layout); }

  void reinit_matrix(FlowMatrix &matrix, Blocks blocks) const;

  /// A cell's unknowns: the velocity node by node, then the pressure.
  void get_indices(const CellIterator<dim> &cell,
                   std::vector<types::global_dof_index> &indices) const;

  /// Whether the polynomial mapping turns a part of some cell inside out. Collective.
  bool has_folded_cells() const;

  /// The vector whose velocity is the position.
  FieldVector node_positions() const;

  types::global_dof_index n_unknowns(const unsigned int block) const { return owned[block].size(); }
  std::uint64_t n_stress_unknowns() const;

  /// Velocity and pressure.
  hp::FECollection<dim> elements;
  /// One component of the stress. Its shape function q is 1 at quadrature point q.
  hp::FECollection<dim> stress_elements;
  hp::QCollection<dim> quadratures;
  hp::QCollection<dim - 1> face_quadratures;
  hp::MappingCollection<dim> mappings;
  DoFHandler<dim> dof_handler;
  AffineConstraints<double> constraints;

private:
  void number_unknowns();

  std::vector<types::boundary_id> boundary_ids;
  std::vector<IndexSet> owned;
  std::vector<IndexSet> relevant;
  FlowVector vector_layout;
};
} // namespace slipflow::internal
