#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/multigrid/shared_rows.h>

namespace slipflow::internal
{
/// The owned and the ghost nodes of one level, those of the velocity and of the pressure alike,
/// numbered in the order of their elimination.
struct NodeOrder
{
  struct Node
  {
    unsigned int block;
    /// The local index among the nodes of the block.
    unsigned int index;
  };

  /// `keys` are by block and local index. Of nodes with the same key, the velocity's come first.
  NodeOrder(unsigned int n_components, std::array<std::shared_ptr<const Partitioner>, 2> layouts,
            const std::array<std::vector<unsigned int>, 2> &keys);

  unsigned int size() const { return nodes.size(); }
  /// The number of unknowns of a node.
  unsigned int width(const unsigned int node) const { return widths[nodes[node].block]; }
  /// The local index of its first unknown in its block of a vector.
  unsigned int start(const unsigned int node) const { return width(node) * nodes[node].index; }
  bool is_owned(const unsigned int node) const
  {
    return nodes[node].index < layouts[nodes[node].block]->locally_owned_size();
  }

  /// A zero vector with all these nodes. Collective.
  FlowVector make_vector() const;

  /// These three are by block.
  std::array<unsigned int, 2> widths;
  std::array<std::shared_ptr<const Partitioner>, 2> layouts;
  /// From the local index to the number.
  std::array<std::vector<unsigned int>, 2> numbers;
  std::vector<Node> nodes;
};

/// Where a sparse matrix has its blocks, each of which couples two nodes and is stored column by
/// column. The lower triangle is stored from the first row on and the rest from the last, in the
/// order in which a triangular solve reads them.
class NodePattern
{
public:
  enum Part
  {
    lower,
    diagonal,
    upper
  };

  /// One part of a row: the blocks in velocity columns, then those in pressure columns, both
  /// ascending.
  struct Segment
  {
    std::size_t first_value;
    std::size_t first_column;
    std::array<unsigned int, 2> counts;
  };

  /// Each node of row_lists[i] is coupled to each of column_lists[i]. The diagonal is always there.
  NodePattern(NodeOrder node_order, const NodeLists &row_lists, const NodeLists &column_lists);

  const Segment &segment(const Part part, const unsigned int row) const
  {
    return segments[part][row];
  }

  /// Call visit(column, index of the block's first value).
  template <typename Visitor>
  void for_each_block(const Part part, const unsigned int row, const Visitor &visit) const
  {
    const Segment &own = segment(part, row);
    const unsigned int *column = columns.data() + own.first_column;
    std::size_t value = own.first_value;
    for (const unsigned int block : {velocity_block, pressure_block})
    {
      const unsigned int block_size = order.width(row) * order.widths[block];
      for (unsigned int i = 0; i < own.counts[block]; ++i, value += block_size)
        visit(*column++, value);
    }
  }
  template <typename Visitor>
  void for_each_block(const unsigned int row, const Visitor &visit) const
  {
    for (const Part part : {lower, diagonal, upper})
      for_each_block(part, row, visit);
  }

  const NodeOrder order;
  std::vector<unsigned int> columns;
  std::size_t n_values = 0;

private:
  std::array<std::vector<Segment>, 3> segments;
};

/// A dense matrix on some nodes.
struct PatchMatrix
{
  std::vector<unsigned int> nodes;
  /// By position in `nodes`, the node's first row and column. The last entry is the size.
  std::vector<unsigned int> starts;
  /// Column by column.
  const double *values = nullptr;
};

/// This rank's share of a matrix on its owned and ghost nodes. The whole matrix is the sum of the
/// ranks' shares, so that neither assembly nor a Galerkin product needs any communication.
template <typename Number>
class NodeMatrix
{
public:
  /// It refers to the pattern.
  explicit NodeMatrix(const NodePattern &pattern);

  void set_zero() { std::fill(values.begin(), values.end(), 0); }

  /// Choose the row for add_block().
  void select_row(unsigned int row);
  /// Add `factor` times a block whose columns lie `stride` apart. One outside the pattern is
  /// dropped.
  template <typename Other>
  void add_block(const unsigned int column, const double factor, const Other *const block,
                 const unsigned int stride)
  {
    const auto [row, start] = selected[column];
    if (row != selected_row)
      return;
    const unsigned int height = pattern.order.width(row);
    Number *target = &values[start];
    const auto add_columns = [&](auto rows)
    {
      constexpr unsigned int n_rows = decltype(rows)::value;
      for (unsigned int j = 0, width = pattern.order.width(column); j < width; ++j)
#pragma GCC unroll 3
        for (unsigned int i = 0; i < n_rows; ++i)
          *target++ += static_cast<Number>(factor * block[j * stride + i]);
    };
    if (height == 3)
      add_columns(std::integral_constant<unsigned int, 3>());
    else if (height == 2)
      add_columns(std::integral_constant<unsigned int, 2>());
    else
      add_columns(std::integral_constant<unsigned int, 1>());
  }
  /// Add a patch, with its rows and columns times the `factors` of their nodes if there are any.
  void add(const PatchMatrix &patch, const std::vector<double> &factors = {});

  const NodePattern &pattern;
  /// A few more than the pattern has, so that a vector instruction may read beyond any block.
  std::vector<Number> values;

private:
  unsigned int selected_row = numbers::invalid_unsigned_int;
  /// By column: the last row that was selected and has a block there, and its first value.
  std::vector<std::pair<unsigned int, std::size_t>> selected;
};

/// The product with the sum of the ranks' shares. Collective.
void multiply(FlowVector &result, const NodeMatrix<double> &matrix, const FlowVector &vector);
} // namespace slipflow::internal
