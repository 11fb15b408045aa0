#pragma once

#include <slipflow/solvers/saddle_point_system.h>

namespace slipflow::internal
{
/// A smoother that needs no matrix entries but the diagonal blocks. deal.II's estimates eigenvalues
/// for a symmetric matrix only, which outflows and Coulomb walls do not give.
class ChebyshevSmoother
{
public:
  ChebyshevSmoother(const MatrixFreeJacobian &jacobian, const FieldVector &layout);

  /// Follow a change of the Jacobian.
  void update();

  /// Approximate the velocity block's inverse on the upper part of its spectrum.
  void apply(FieldVector &result, const FieldVector &residual) const;

private:
  const MatrixFreeJacobian &jacobian;
  /// Of the block over its diagonal.
  double largest_eigenvalue = 0;
  mutable FieldVector step;
  mutable FieldVector defect;
};
} // namespace slipflow::internal
