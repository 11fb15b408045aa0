#pragma once

#include <slipflow/flow/cell_flow.h>
#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// Assembles what stands for the Schur complement. None of it changes the result.
template <int dim>
class SchurAssembler
{
public:
  /// Allocates the matrices. Collective.
  SchurAssembler(const Spaces<dim> &spaces, SchurTerms &terms);

  /// Begin a pass over some cells. One over the boundary renews the wall drag alone. The first must
  /// be over all.
  void begin(const OperatingPoint &point, Cells cells);
  void add(CellFlow<dim> &flow);
  /// Collective.
  void finish();

private:
  /// A point of a wall.
  struct Patch
  {
    double area;
    /// The changes of slip speed and of wall stress for a unit change of the trial stress.
    double slip;
    double stress;
  };

  /// The walls' resistance to a change of the mean velocity, per volume: α in Darcy's α v = −∇p.
  double wall_drag() const;

  MPI_Comm communicator;
  FieldUnknowns pressure;
  SchurTerms &terms;
  OperatingPoint operating_point;
  Cells pass = Cells::all;
  bool has_laplacian = false;
  /// That of this rank's cells.
  double volume = 0;
  std::vector<Patch> patches;
};
} // namespace slipflow::internal
