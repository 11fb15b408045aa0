#pragma once

#include <slipflow/polymer/cell_equation.h>

namespace slipflow::internal
{
/// The derivative of a CellEquation by the cell's own unknowns, or its transpose. For each mode it
/// is c (D ⊗ I + A): the transport D of a scalar, and a block A at each point for the decay.
class CellTransport
{
public:
  CellTransport() = default;

  /// solve() works only if the transport `is_solved`.
  CellTransport(const CellEquation &equation, bool transposed, bool is_solved);

  std::size_t size() const { return std::size_t{n_points} * stride; }

  /// Add `sign` times the product.
  void apply(double sign, const double *unknowns, double *rows) const;

  /// The square of the norm of a residual over its scales.
  double squared_norm(const double *const rows) const { return product(rows, rows); }

  /// Set `unknowns` so that the squared norm of the `residual` falls to `goal`, or as far as a few
  /// iterations get. The residual is updated.
  void solve(double *unknowns, double *residual, double goal) const;

private:
  void set_transport(const CellEquation &equation, bool transposed);

  /// With a number α for each block, and the size d of D at its point, the inverse is about
  /// (α + d) (A + d)⁻¹ (D + α)⁻¹ / c. That is exact if either D or A outweighs the other.
  void prepare_inverse();

  template <unsigned int count>
  void multiply(double sign, const double *unknowns, double *rows) const;

  template <unsigned int count>
  void precondition(const double *rows, double *unknowns) const;

  double product(const double *first, const double *second) const;

  unsigned int n_points = 0;
  unsigned int count = 0;
  unsigned int stride = 0;
  std::vector<double> factors;

  /// By point and mode, the inverse square of the scale.
  std::vector<double> norm_weights;

  /// D has this many entries in a row: those on the lines through its point.
  unsigned int row_length = 0;
  std::vector<unsigned short> columns;
  std::vector<double> transport;

  /// By point and mode, and stored by columns: A, and (α + d) (A + d)⁻¹ / c.
  std::vector<double> blocks;
  std::vector<double> inverse_blocks;

  /// (D + α)⁻¹, by mode.
  std::vector<FullMatrix<double>> scalar_inverses;
};
} // namespace slipflow::internal
