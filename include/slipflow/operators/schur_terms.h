#pragma once

#include <slipflow/operators/pressure_matrices.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// Assembles what stands for the Schur complement of one fluid. None of it changes the result.
template <int dim>
class SchurAssembler
{
public:
  /// Allocates the matrices. Collective.
  SchurAssembler(const Spaces<dim> &spaces, bool semicoarsens, SchurTerms &terms);

  /// Begin a pass over some cells. One over the boundary renews the wall drag alone. The first must
  /// be over all.
  void begin(Cells cells);
  void add(const CellFlow<dim> &flow);
  /// `state` is that of the pass. Collective.
  void finish(const FlowState<dim> &state);

private:
  /// A point of a wall.
  struct Patch
  {
    double area;
    /// The changes of slip speed and of wall stress for a unit change of the trial stress.
    double slip;
    double stress;
  };

  void add_matrix(const CellFlow<dim> &flow, const FullMatrix<double> &local,
                  FieldMatrix &matrix) const;
  /// The walls' resistance to a change of the mean velocity, per volume: α in Darcy's α v = −∇p.
  double wall_drag(double viscosity) const;
  /// Assemble the Laplacian and the transport anew, with the weight α / (α + resistance).
  void weigh_by_resistance(const FlowState<dim> &state, double uniform_drag);

  MPI_Comm communicator;
  FieldUnknowns pressure;
  SchurTerms &terms;
  PressureMatrices<dim> matrices;
  Cells pass = Cells::all;
  bool has_laplacian = false;

  /// The volume of this rank's cells, and the range of the terms' resistance in them.
  double volume = 0;
  double least_resistance = 0;
  double largest_resistance = 0;
  std::vector<Patch> patches;
};
} // namespace slipflow::internal
