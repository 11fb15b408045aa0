#pragma once

#include <array>
#include <vector>

namespace slipflow::internal
{
/// Indices into the storage of a vector on this rank: the owned entries, then the ghost entries.
using LocalIndices = std::vector<unsigned int>;
/// Local indices for the velocity and for the pressure.
using CellIndices = std::array<LocalIndices, 2>;

/// An entry of a small sparse matrix whose rows and columns are local indices.
struct LocalWeight
{
  unsigned int row;
  unsigned int column;
  double value;
};

} // namespace slipflow::internal
