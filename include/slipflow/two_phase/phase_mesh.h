#pragma once

#include <slipflow/fe/cell_values.h>
#include <slipflow/fe/local_constraints.h>
#include <slipflow/physics/cell_flow.h>

namespace slipflow::internal
{

template <int dim>
struct PhaseCell
{
  CellIterator<dim> iterator;
  /// The length of the longest edge.
  double width = 0;
  double volume = 0;
  Point<dim> centroid;
  /// The mapping's support points, in lexicographic order.
  std::vector<Tensor<1, dim>> points;
  /// The local numbers of the nodes of the velocity and the level set, and of the pressure.
  LocalIndices nodes;
  LocalIndices pressures;
  /// ∫ p q, and ∫ ∇p·∇q with a penalty on open boundaries.
  FullMatrix<double> pressure_mass;
  FullMatrix<double> pressure_laplacian;

  std::vector<double> level_set(const FieldVector &values) const;
  /// `velocity` has its ghost entries.
  std::vector<Tensor<1, dim>> velocities(const FieldVector &velocity) const;
};

constexpr FieldShape level_set_shape{velocity_block, 1};

/// The owned and the ghost entries.
inline unsigned int n_local_entries(const FieldVector &vector)
{
  return vector.locally_owned_size() + vector.get_partitioner()->n_ghost_indices();
}

/// The highest degree of two-phase flow.
constexpr unsigned int highest_two_phase_degree = 4;

/// What two-phase flow needs of a mesh, wherever the interface is.
///
/// A level set is negative in the first fluid, and has the velocity's nodes.
template <int dim>
struct PhaseMesh
{
  /// Collective.
  PhaseMesh(const FlowModel &model, const Spaces<dim> &spaces);

  const FlowModel &fluid(const unsigned int phase) const { return model.fluid(phase); }
  unsigned int boundary_index(const PhaseCell<dim> &cell, const unsigned int face) const
  {
    return spaces.boundary_index(cell.iterator->face(face)->boundary_id());
  }
  const BoundaryCondition &condition(const PhaseCell<dim> &cell, unsigned int face) const;
  /// One of this rank's.
  const PhaseCell<dim> &cell(const CellIterator<dim> &iterator) const
  {
    return *std::partition_point(cells.begin(), cells.end(),
                                 [&](const PhaseCell<dim> &own)
                                 { return own.iterator < iterator; });
  }
  MPI_Comm communicator() const { return spaces.communicator(); }
  /// The position of an owned node.
  Point<dim> position(const unsigned int node) const { return node_value<dim>(positions, node); }
  /// The fluid in which a node lies. A zero on a whole face would belong to both of its cells, or
  /// to neither, so a level set that is nearer to 0 than least_level() counts as its negative.
  unsigned int fluid_for(const double level) const { return level < least_level() ? 0 : 1; }
  double least_level() const { return 1e-10 * diameter; }

  FieldVector make_level_set() const { return spaces.make_field(level_set_shape); }

  const FlowModel &model;
  const Spaces<dim> &spaces;
  /// This rank's cells.
  std::vector<PhaseCell<dim>> cells;
  /// The constraints on a level set, on a velocity and on one pressure.
  LocalConstraints constraints;
  LocalConstraints velocity_constraints;
  LocalConstraints pressure_constraints;
  /// By rank, a few boxes that cover the spheres around its cells.
  std::vector<std::vector<BoundingBox<dim>>> rank_boxes;
  FieldVector positions;
  double diameter = 0;
};

} // namespace slipflow::internal
