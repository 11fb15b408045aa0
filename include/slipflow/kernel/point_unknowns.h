#pragma once

#include <cstddef>

namespace slipflow::internal
{
/// Unknowns at the quadrature points of the cells, which meet the flow through the loads and the
/// responses of a KernelTask. Cells are given by their active index. `source` and `result` have the
/// unknowns of that cell, and loads and responses n_point_values for each of its points. They must
/// be transposed if the task is.
class PointUnknowns
{
public:
  virtual ~PointUnknowns() = default;

  /// Where a cell's unknowns begin in this rank's storage, and their number.
  virtual std::size_t first(unsigned int cell) const = 0;
  virtual std::size_t size(unsigned int cell) const = 0;

  /// Add to the loads.
  virtual void load(unsigned int cell, const double *source, double *loads) const = 0;

  /// Add the cell's part of their own equations. `source` may be null for zeros. The responses may
  /// be changed.
  virtual void respond(unsigned int cell, const double *source, double *responses,
                       double *result) const = 0;
};

/// Such unknowns in a product. The source may be null for zeros.
struct PointOperands
{
  const PointUnknowns *unknowns = nullptr;
  const double *source = nullptr;
  double *result = nullptr;
};
} // namespace slipflow::internal
