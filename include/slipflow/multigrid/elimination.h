#pragma once

#include <slipflow/multigrid/node_matrix.h>

// The inner loops of the incomplete factorization, on one rank.
namespace slipflow::internal
{
/// The unknowns of a node, or a column of a block. The lanes beyond those hold any numbers.
using NodePacket [[gnu::vector_size(4 * sizeof(float))]] = float;

/// Replace a matrix by L, the inverse pivots and U. For the `roots` sqrt|D| of the diagonal, a
/// pivot i grows by a share of Σ |dropped fill (i, j)| sqrt|Dᵢ / Dⱼ|.
void eliminate(NodeMatrix<float> &matrix, const std::vector<NodePacket> &roots);

/// Solve with the result of eliminate(), in place.
void substitute(const NodeMatrix<float> &factors, std::vector<NodePacket> &unknowns);
} // namespace slipflow::internal
