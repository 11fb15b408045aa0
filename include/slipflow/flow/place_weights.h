#pragma once

#include <vector>

namespace slipflow::internal
{
/// An entry of a small sparse matrix between places in vectors with their ghosts.
struct PlaceWeight
{
  unsigned int row;
  unsigned int column;
  double value;
};

/// Add the product with the matrix or its transpose, for each of the components that follow a
/// place.
template <unsigned int n_components, bool transposed>
void add_weighted(const std::vector<PlaceWeight> &weights, const double *const source,
                  double *const result)
{
  for (const auto &[row, column, value] : weights)
    for (unsigned int c = 0; c < n_components; ++c)
      result[(transposed ? column : row) + c] += value * source[(transposed ? row : column) + c];
}
} // namespace slipflow::internal
