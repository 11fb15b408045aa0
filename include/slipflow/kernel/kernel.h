#pragma once

#include <slipflow/kernel/cell_batch.h>

// The Jacobian's product with a vector, by sum factorization.
namespace slipflow::internal
{
/// The n Gauss points on [0, 1]. Matrices are n by n, row by row.
struct KernelRule
{
  unsigned int n;
  /// From the values at the points to the derivatives there.
  std::vector<double> derivative;
  /// From the values at the points to those at 0 and at 1.
  std::array<std::vector<double>, 2> ends;
};

/// A Lagrange basis with at most n nodes in each direction.
struct KernelBasis
{
  /// From the nodes to the points, padded with columns of zeros.
  std::vector<double> values;
  /// Where each node of a cell stands in a grid of n^dim.
  std::vector<unsigned int> slots;
  /// The velocity block alone has at least this fraction of the upwind viscosity.
  double upwinding;
};

using LanePlaces = std::array<unsigned int, n_lanes>;

/// The velocity or the pressure in a product.
struct KernelField
{
  const KernelBasis *basis = nullptr;
  /// By node, its first component's place in the two vectors.
  const LanePlaces *places = nullptr;
  const double *source = nullptr;
  double *result = nullptr;
};

/// Add the batch's part of the product to the results. If the pressure has no basis, that is the
/// product with the upwinded velocity block. `scratch` is resized as needed.
template <int dim>
void apply_kernel(const CellBatch<dim> &batch, const KernelRule &rule, const KernelField &velocity,
                  const KernelField &pressure, std::vector<Lanes> &scratch);
} // namespace slipflow::internal
