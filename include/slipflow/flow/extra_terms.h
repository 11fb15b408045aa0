#pragma once

#include <slipflow/base/linear_algebra.h>

namespace slipflow::internal
{
/// Forces on the velocity's nodes beside those of the cells and the boundary conditions. Each rank
/// adds its share, and the caller compresses.
class ExtraTerms
{
public:
  virtual ~ExtraTerms() = default;

  /// `velocity` has its ghost entries.
  virtual void add_residual(const FieldVector &velocity, FieldVector &residual) const = 0;
  virtual void add_jacobian(const FieldVector &velocity, FieldMatrix &jacobian) const = 0;
};
} // namespace slipflow::internal
