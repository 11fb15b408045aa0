#pragma once

#include <slipflow/solvers/factorization.h>
#include <slipflow/two_phase/phase_unknowns.h>

#include <Epetra_FECrsMatrix.h>

namespace slipflow::internal
{
/// A direct solver for some of the unknowns, with all others held at zero. Unless they say
/// otherwise, its functions are collective.
class BandSolver
{
public:
  /// `marks` is not zero at the places of those unknowns, and is not compressed.
  BandSolver(FlowVector &marks, const std::array<LocalConstraints, 2> &constraints);

  /// Whether the cell has any of them. Not collective.
  bool touches(const CellPlaces &places) const;
  /// Needed for each such cell. Not collective.
  void add(const CellMatrix &cell);
  /// With the scales of a SaddlePointSystem. Only the first call does the work. False if it fails.
  bool factorize(const FlowVector &scales);
  void add_solution(FlowVector &result, const FlowVector &residual) const;

private:
  using Index = TrilinosWrappers::types::int_type;

  /// Call `visit(position in the cell, index, weight)` for each unknown of the band that a cell
  /// has.
  template <typename Visitor>
  void for_each_unknown(const CellPlaces &places, const Visitor &visit) const;

  /// The indices plus 1, or else 0.
  FlowVector numbers;
  std::array<std::multimap<unsigned int, PlaceWeight>, 2> masters;
  /// By block and place, in the order of their indices.
  std::vector<std::pair<unsigned int, unsigned int>> owned;
  std::optional<Epetra_FECrsMatrix> matrix;
  std::optional<Epetra_Vector> inverse_scales;
  std::optional<Factorization> factors;
  bool is_factorized = false;
};
} // namespace slipflow::internal
