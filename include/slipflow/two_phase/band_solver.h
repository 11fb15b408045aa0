#pragma once

#include <slipflow/preconditioners/factorization.h>
#include <slipflow/two_phase/band.h>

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
  void add(const CellIndices &cell, const FullMatrix<double> &entries);

  /// False if it fails.
  bool factorize();

  void add_solution(FlowVector &result, const FlowVector &residual) const;

  const Band band;

private:
  /// A cell's scaled matrix.
  struct Block
  {
    std::vector<int> slots;
    std::vector<double> values;
  };

  /// The entries between unknowns for which other ranks' cells may count, by their numbers.
  std::unique_ptr<Epetra_FECrsMatrix> assemble_shared() const;

  /// The matrix of this rank's part, by slots.
  std::unique_ptr<Epetra_CrsMatrix> assemble_own() const;

  bool is_shared(const int slot) const { return is_exact || band.unknowns[slot].is_shared; }

  bool is_exact;
  std::vector<double> inverse_scales;
  std::vector<Block> blocks;
  /// The slots of the rows of the matrix.
  std::vector<int> rows;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  std::optional<Factorization> factors;
  mutable FlowVector buffer;
};
} // namespace slipflow::internal
