#pragma once

#include <slipflow/two_phase/band.h>
#include <slipflow/two_phase/seam_solver.h>

namespace slipflow::internal
{
/// Direct solves for the unknowns of a band, with all others held at zero. Each rank eliminates the
/// unknowns that only its own cells have. All ranks together then factorize the Schur complement on
/// the seams between them, so the solution does not depend on the partition. Unless they say
/// otherwise, its functions are collective.
class BandSolver
{
public:
  /// `scales` are those of a SaddlePointSystem.
  BandSolver(Band band, const FlowVector &scales);

  /// Add the matrix of a cell that the band touches. Not collective.
  void add(const CellIndices &cell, const Point<3> &centre, const FullMatrix<double> &entries);

  /// False if it fails.
  bool factorize();

  /// Whether these scales are about those of the factors. They tell of the step's length, the
  /// viscosity and the slivers.
  bool has_scales_near(const FlowVector &scales) const;

  void add_solution(FlowVector &result, const FlowVector &residual) const;

  const Band band;

private:
  /// By slot. Off the seams, an unknown has one rank.
  std::vector<SeamUnknown> find_seams() const;

  /// In the buffer.
  double &entry(const int slot) const
  {
    return buffer.block(band.unknowns[slot].block).begin()[band.unknowns[slot].local];
  }
  MPI_Comm communicator() const { return buffer.block(velocity_block).get_mpi_communicator(); }

  std::vector<double> inverse_scales;
  /// The cells' scaled matrices, by slots.
  std::vector<ElementMatrix> elements;
  FrontalSolver own_factors;
  /// This rank's slots on the seams.
  std::vector<int> seam_slots;
  mutable FlowVector buffer;
  SeamSolver seam_factors{communicator()};
};
} // namespace slipflow::internal
