#include <slipflow/base/processors.h>
#include <slipflow/fe/field_unknowns.h>
#include <slipflow/multigrid/node_matrix.h>

namespace slipflow::internal
{
namespace
{
/// A column of a block. The lanes beyond its height hold any numbers.
using BlockColumn [[gnu::vector_size(4 * sizeof(double))]] = double;

/// Add the product of a part of a row of `height` with a vector whose velocity has n components.
template <unsigned int height, unsigned int n>
void add_segment_product(const NodeMatrix<double> &matrix, const NodePattern::Segment &segment,
                         const std::array<const double *, 2> &source, double *const result)
{
  const NodeOrder::Node *const nodes = matrix.pattern.order.nodes.data();
  const unsigned int *column = matrix.pattern.columns.data() + segment.first_column;
  const double *block = &matrix.values[segment.first_value];
  std::array<BlockColumn, n> sums{};
  const auto add = [&](auto width_constant, const unsigned int field)
  {
    constexpr std::size_t width = decltype(width_constant)::value;
    const unsigned int count = segment.counts[field];
#pragma GCC unroll 1
    for (unsigned int k = 0; k < count; ++k)
    {
      const double *const x = source[field] + width * nodes[*column++].index;
      __builtin_prefetch(block + 256);
#pragma GCC unroll 3
      for (unsigned int j = 0; j < width; ++j, block += height)
      {
        BlockColumn entries;
        std::memcpy(&entries, block, sizeof(entries));
        sums[j] += entries * x[j];
      }
    }
  };
  add(std::integral_constant<unsigned int, n>(), velocity_block);
  add(std::integral_constant<unsigned int, 1>(), pressure_block);
#pragma GCC unroll 2
  for (unsigned int j = 1; j < n; ++j)
    sums[0] += sums[j];
#pragma GCC unroll 3
  for (unsigned int i = 0; i < height; ++i)
    result[i] += sums[0][i];
}

template <unsigned int n>
SLIPFLOW_FOR_EACH_PROCESSOR void add_local_product(const NodeMatrix<double> &matrix,
                                                   const std::array<const double *, 2> source,
                                                   const std::array<double *, 2> result)
{
  const NodeOrder &order = matrix.pattern.order;
  for (const auto part : {NodePattern::lower, NodePattern::diagonal, NodePattern::upper})
    for (unsigned int step = 0; step < order.size(); ++step)
    {
      const unsigned int row = part == NodePattern::lower ? step : order.size() - 1 - step;
      const NodePattern::Segment &segment = matrix.pattern.segment(part, row);
      if (const auto [block, index] = order.nodes[row]; block == velocity_block)
        add_segment_product<n, n>(matrix, segment, source, result[block] + n * index);
      else
        add_segment_product<1, n>(matrix, segment, source, result[block] + index);
    }
}
} // namespace

NodeOrder::NodeOrder(const unsigned int n_components,
                     std::array<std::shared_ptr<const Partitioner>, 2> layouts,
                     const std::array<std::vector<unsigned int>, 2> &keys)
    : widths{n_components, 1}, layouts(std::move(layouts))
{
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    numbers[block].resize(keys[block].size());
    for (unsigned int index = 0; index < keys[block].size(); ++index)
      nodes.push_back({block, index});
  }
  std::stable_sort(nodes.begin(), nodes.end(),
                   [&](const Node &a, const Node &b)
                   { return keys[a.block][a.index] < keys[b.block][b.index]; });
  for (unsigned int node = 0; node < size(); ++node)
    numbers[nodes[node].block][nodes[node].index] = node;
}

FlowVector NodeOrder::make_vector() const
{
  FlowVector vector(2);
  vector.block(velocity_block)
      .reinit(with_components(*layouts[velocity_block], 1, widths[velocity_block]));
  vector.block(pressure_block).reinit(layouts[pressure_block]);
  vector.collect_sizes();
  return vector;
}

NodePattern::NodePattern(NodeOrder node_order, const NodeLists &row_lists,
                         const NodeLists &column_lists)
    : order(std::move(node_order))
{
  const unsigned int size = order.size();
  const NodeLists lists_of_row =
      NodeLists::collect(size,
                         [&](const auto &visit)
                         {
                           for (unsigned int list = 0; list < row_lists.size(); ++list)
                             for (const unsigned int row : row_lists[list])
                               visit(row, list);
                         });
  NodeLists rows;
  NodeSet found(size);
  std::vector<unsigned int> sorted;
  std::size_t n_blocks = 0;
  for (unsigned int row = 0; row < size; ++row)
  {
    found.clear();
    found.insert(row);
    for (const unsigned int list : lists_of_row[row])
      for (const unsigned int column : column_lists[list])
        found.insert(column);
    sorted = found.nodes();
    std::sort(sorted.begin(), sorted.end());
    rows.add_row(sorted);
    n_blocks += sorted.size();
  }

  columns.reserve(n_blocks);
  for (const Part part : {lower, diagonal, upper})
  {
    segments[part].resize(size);
    for (unsigned int step = 0; step < size; ++step)
    {
      const unsigned int row = part == lower ? step : size - 1 - step;
      const unsigned int *const middle = std::lower_bound(rows[row].begin(), rows[row].end(), row);
      const std::array bounds{rows[row].begin(), middle, middle + 1, rows[row].end()};
      Segment &own = segments[part][row] = {n_values, columns.size(), {}};
      for (const unsigned int block : {velocity_block, pressure_block})
      {
        const std::size_t before = columns.size();
        std::copy_if(bounds[part], bounds[part + 1], std::back_inserter(columns),
                     [&](const unsigned int column) { return order.nodes[column].block == block; });
        own.counts[block] = columns.size() - before;
        n_values += own.counts[block] * order.width(row) * order.widths[block];
      }
    }
  }
}

template <typename Number>
NodeMatrix<Number>::NodeMatrix(const NodePattern &pattern)
    : pattern(pattern), values(pattern.n_values + 4),
      selected(pattern.order.size(), {numbers::invalid_unsigned_int, 0})
{
}

template <typename Number>
void NodeMatrix<Number>::select_row(const unsigned int row)
{
  if (std::exchange(selected_row, row) != row)
    pattern.for_each_block(row,
                           [&](const unsigned int column, const std::size_t start) {
                             selected[column] = {row, start};
                           });
}

template <typename Number>
void NodeMatrix<Number>::add(const PatchMatrix &patch, const std::vector<double> &factors)
{
  const unsigned int size = patch.starts.back();
  for (unsigned int a = 0; a < patch.nodes.size(); ++a)
  {
    select_row(patch.nodes[a]);
    for (unsigned int b = 0; b < patch.nodes.size(); ++b)
      add_block(patch.nodes[b],
                factors.empty() ? 1 : factors[patch.nodes[a]] * factors[patch.nodes[b]],
                patch.values + patch.starts[b] * size + patch.starts[a], size);
  }
}

void multiply(FlowVector &result, const NodeMatrix<double> &matrix, const FlowVector &vector)
{
  vector.update_ghost_values();
  result = 0;
  const std::array source{vector.block(velocity_block).begin(),
                          vector.block(pressure_block).begin()};
  const std::array target{result.block(velocity_block).begin(),
                          result.block(pressure_block).begin()};
  if (matrix.pattern.order.widths[velocity_block] == 2)
    add_local_product<2>(matrix, source, target);
  else
    add_local_product<3>(matrix, source, target);
  vector.zero_out_ghost_values();
  result.compress(VectorOperation::add);
}

template class NodeMatrix<float>;
template class NodeMatrix<double>;
} // namespace slipflow::internal
