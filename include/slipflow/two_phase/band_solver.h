#pragma once

#include <slipflow/preconditioners/factorization.h>
#include <slipflow/two_phase/band.h>
#include <slipflow/two_phase/frontal_solver.h>

#include <Epetra_FECrsMatrix.h>

namespace slipflow::internal
{
/// Direct solves for the unknowns of a band, with all others held at zero. Each rank factorizes the
/// part in its own cells, and unknowns that several have get the mean: an additive Schwarz method.
/// Unless they say otherwise, its functions are collective.
class BandSolver
{
public:
  /// `scales` are those of a SaddlePointSystem. With `is_exact`, all ranks factorize the whole band
  /// together.
  BandSolver(Band band, const FlowVector &scales, bool is_exact);

  /// Add the matrix of a cell that the band touches. Not collective.
  void add(const CellIndices &cell, const Point<3> &centre, const FullMatrix<double> &entries);

  /// `neighbours` are the ranks whose cells touch this rank's. False if it fails.
  bool factorize(const std::set<types::subdomain_id> &neighbours);

  void add_solution(FlowVector &result, const FlowVector &residual) const;

  const Band band;

private:
  /// Add the neighbours' matrices, as far as they have this rank's unknowns.
  void import_elements(const std::set<types::subdomain_id> &neighbours);
  bool factorize_own();
  bool factorize_together();
  MPI_Comm communicator() const { return buffer.block(velocity_block).get_mpi_communicator(); }

  bool is_exact;
  std::vector<double> inverse_scales;
  /// The cells' scaled matrices, by slots.
  std::vector<ElementMatrix> elements;
  /// The slots of the rows that this rank solves for.
  std::vector<int> rows;
  FrontalSolver own_factors;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  std::optional<Factorization> common_factors;
  mutable FlowVector buffer;
};
} // namespace slipflow::internal
