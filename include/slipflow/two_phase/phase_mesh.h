#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/flow/local_constraints.h>

namespace slipflow::internal
{
/// Places in a vector's storage on this rank, its ghost entries included.
using Places = std::vector<unsigned int>;

template <int dim>
struct PhaseCell
{
  CellIterator<dim> iterator;
  /// Its longest edge.
  double width = 0;
  double volume = 0;
  Point<dim> centroid;
  /// Those of the mapping, in lexicographic order.
  std::vector<Tensor<1, dim>> points;
  /// For each velocity node, the place of its first component.
  Places nodes;
  Places pressures;
  /// ∫ p q, and ∫ ∇p·∇q with a penalty on open boundaries.
  FullMatrix<double> pressure_mass;
  FullMatrix<double> pressure_laplacian;

  std::vector<double> level_set(const FieldVector &values) const;
  /// `velocity` has its ghost entries.
  std::vector<Tensor<1, dim>> velocities(const FieldVector &velocity) const;
};

/// What two-phase flow needs of a mesh, wherever the interface is.
///
/// A level set is negative in the first fluid. It is stored as the first component of a velocity,
/// so that it has the velocity's nodes, and goes with the flow to other meshes and into
/// checkpoints.
template <int dim>
struct PhaseMesh
{
  /// Collective.
  PhaseMesh(const FlowModel<dim> &model, const Spaces<dim> &spaces);

  const FlowModel<dim> &fluid(const unsigned int phase) const { return model.fluid(phase); }
  unsigned int boundary_index(const PhaseCell<dim> &cell, const unsigned int face) const
  {
    return spaces.boundary_index(cell.iterator->face(face)->boundary_id());
  }
  const BoundaryCondition<dim> &condition(const PhaseCell<dim> &cell, unsigned int face) const;
  MPI_Comm communicator() const { return spaces.communicator(); }
  /// That of the owned node whose first component is at `place`.
  Point<dim> position(unsigned int place) const;

  const FlowModel<dim> &model;
  const Spaces<dim> &spaces;
  /// This rank's.
  std::vector<PhaseCell<dim>> cells;
  /// Those of the velocity.
  LocalConstraints constraints;
  FieldVector positions;
  double diameter = 0;
};

/// Add a cell's values to a vector.
inline void add_at(const Places &places, const double *values, FieldVector &vector)
{
  for (const unsigned int place : places)
    vector.begin()[place] += *values++;
}
} // namespace slipflow::internal
