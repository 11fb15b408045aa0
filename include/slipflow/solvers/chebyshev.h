#pragma once

#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// A smoother that needs no matrix entries but the diagonal blocks. deal.II's estimates eigenvalues
/// for a symmetric matrix only, which inertia, outflows and Coulomb walls do not give.
class ChebyshevSmoother
{
public:
  ChebyshevSmoother(const MatrixFreeOperator &jacobian, const FieldVector &layout);

  void estimate_spectrum();

  /// Damp the error of `solution` in the upper part of the velocity block's spectrum.
  void smooth(FieldVector &solution, const FieldVector &right_hand_side, bool from_zero) const;

private:
  const MatrixFreeOperator &jacobian;
  /// Of the block over its diagonal.
  double largest_eigenvalue = 0;
  mutable FieldVector step;
  mutable FieldVector product;
};
} // namespace slipflow::internal
