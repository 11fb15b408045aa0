#include <slipflow/base/processors.h>
#include <slipflow/multigrid/elimination.h>

#include <deal.II/base/tensor.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace slipflow::internal
{
namespace
{
/// The share of the dropped fill that goes into the pivot. Below 0.3 the factors are unstable on
/// flat cells, and a higher one costs iterations in a plug.
constexpr double compensation = 0.35;

/// Fill decays exponentially along a row, and many processors are slow on subnormal numbers.
class FlushToZero
{
public:
  FlushToZero(const FlushToZero &) = delete;
  FlushToZero &operator=(const FlushToZero &) = delete;
#ifdef __SSE__
  FlushToZero() : saved(_mm_getcsr())
  {
    _mm_setcsr(saved | _MM_FLUSH_ZERO_ON);
  }
  ~FlushToZero()
  {
    _mm_setcsr(saved);
  }

private:
  unsigned int saved;
#else
  FlushToZero() = default;
#endif
};

NodePacket load(const float *const from)
{
  NodePacket packet;
  std::memcpy(&packet, from, sizeof(packet));
  return packet;
}

/// The product of `width` columns that lie `height` apart with a vector.
template <unsigned int width>
NodePacket block_product(const float *const block, const unsigned int height, const float *const x)
{
  NodePacket sum = load(block) * x[0];
#pragma GCC unroll 2
  for (unsigned int j = 1; j < width; ++j)
    sum += load(block + j * height) * x[j];
  return sum;
}

/// The product of a part of a row with the unknowns, for a velocity of n components.
template <unsigned int n>
NodePacket segment_product(const NodeMatrix<float> &matrix, const NodePattern::Part part,
                           const unsigned int row, const NodePacket *const unknowns)
{
  const NodePattern::Segment &segment = matrix.pattern.segment(part, row);
  const unsigned int height = matrix.pattern.order.width(row);
  const unsigned int *column = matrix.pattern.columns.data() + segment.first_column;
  const float *block = &matrix.values[segment.first_value];
  const auto next = [&] { return reinterpret_cast<const float *>(unknowns + *column++); };
  NodePacket sum{};
  for (unsigned int k = 0; k < segment.counts[velocity_block]; ++k, block += n * height)
  {
    __builtin_prefetch(block + 512);
    sum += block_product<n>(block, height, next());
  }
  for (unsigned int k = 0; k < segment.counts[pressure_block]; ++k, block += height)
    sum += block_product<1>(block, height, next());
  return sum;
}

template <unsigned int n>
SLIPFLOW_FOR_EACH_PROCESSOR void substitute_with(const NodeMatrix<float> &factors,
                                                 NodePacket *const x)
{
  const unsigned int size = factors.pattern.order.size();
  for (unsigned int row = 0; row < size; ++row)
    x[row] -= segment_product<n>(factors, NodePattern::lower, row, x);
  for (unsigned int row = size; row-- > 0;)
  {
    x[row] -= segment_product<n>(factors, NodePattern::upper, row, x);
    x[row] = segment_product<n>(factors, NodePattern::diagonal, row, x);
  }
}

/// Eliminates one row after the other, for a velocity of n components.
template <unsigned int n>
class RowElimination
{
public:
  RowElimination(NodeMatrix<float> &matrix, const std::vector<NodePacket> &roots)
      : pattern(matrix.pattern), values(matrix.values.data()), roots(roots),
        inverse_roots(roots.size()), work(n * roots.size()),
        last_rows(roots.size(), numbers::invalid_unsigned_int), fill(roots.size() + 1)
  {
    for (unsigned int node = 0; node < roots.size(); ++node)
      for (unsigned int c = 0; c < pattern.order.width(node); ++c)
        inverse_roots[node][c] = roots[node][c] > 0 ? 1 / roots[node][c] : 0;
  }

  template <unsigned int height>
  void eliminate_row(const unsigned int row)
  {
    pattern.for_each_block(row,
                           [&](const unsigned int column, const std::size_t start)
                           {
                             last_rows[column] = row;
#pragma GCC unroll 3
                             for (unsigned int j = 0; j < n; ++j)
                               work[n * column + j] = load(values + start + j * height);
                           });
    n_fill = 0;
    const NodePattern::Segment &lower = pattern.segment(NodePattern::lower, row);
    const unsigned int *velocity = pattern.columns.data() + lower.first_column;
    const unsigned int *const velocity_end = velocity + lower.counts[velocity_block];
    const unsigned int *pressure = velocity_end;
    const unsigned int *const pressure_end = pressure + lower.counts[pressure_block];
    while (velocity != velocity_end || pressure != pressure_end)
      if (pressure == pressure_end || (velocity != velocity_end && *velocity < *pressure))
        subtract_row<n>(row, *velocity++);
      else
        subtract_row<1>(row, *pressure++);

    invert_pivot<height>(row);
    pattern.for_each_block(row,
                           [&](const unsigned int column, const std::size_t start)
                           {
                             NodePacket *const own = &work[n * column];
                             for (unsigned int j = 0; j < pattern.order.width(column); ++j)
                               std::memcpy(values + start + j * height, own + j,
                                           height * sizeof(float));
                             std::fill_n(own, n, NodePacket{});
                           });
  }

private:
  /// Subtract the multiple of the row `pivot`, whose node has `width` unknowns, that clears its
  /// column. The multiplier stays in that column.
  template <unsigned int width>
  void subtract_row(const unsigned int row, const unsigned int pivot)
  {
    const auto combination = [](const NodePacket *const columns, const float *const factors)
    {
      NodePacket sum = columns[0] * factors[0];
#pragma GCC unroll 2
      for (unsigned int i = 1; i < width; ++i)
        sum += columns[i] * factors[i];
      return sum;
    };
    NodePacket *const entries = work.data();
    const float *const inverse = values + pattern.segment(NodePattern::diagonal, pivot).first_value;
    std::array<NodePacket, width> multiplier;
#pragma GCC unroll 3
    for (unsigned int j = 0; j < width; ++j)
      multiplier[j] = combination(entries + n * pivot, inverse + j * width);
    std::copy(multiplier.begin(), multiplier.end(), entries + n * pivot);

    const NodePattern::Segment upper = pattern.segment(NodePattern::upper, pivot);
    const unsigned int *columns = pattern.columns.data() + upper.first_column;
    const float *block = values + upper.first_value;
    unsigned int *const marks = last_rows.data();
    unsigned int *next_fill = fill.data() + n_fill;
    const auto subtract = [&](auto width_constant, const unsigned int count)
    {
      constexpr unsigned int column_width = decltype(width_constant)::value;
      for (unsigned int k = 0; k < count; ++k)
      {
        const std::size_t column = *columns++;
        *next_fill = column;
        next_fill += std::exchange(marks[column], row) != row ? 1 : 0;
#pragma GCC unroll 3
        for (unsigned int j = 0; j < column_width; ++j, block += width)
          entries[n * column + j] -= combination(multiplier.data(), block);
      }
    };
    subtract(std::integral_constant<unsigned int, n>(), upper.counts[velocity_block]);
    subtract(std::integral_constant<unsigned int, 1>(), upper.counts[pressure_block]);
    n_fill = next_fill - fill.data();
  }

  /// Drop the fill into the pivot, and invert that. A node without an equation gets 0.
  template <unsigned int height>
  void invert_pivot(const unsigned int row)
  {
    NodePacket dropped{};
    for (unsigned int k = 0; k < n_fill; ++k)
#pragma GCC unroll 3
      for (unsigned int j = 0; j < n; ++j)
      {
        const NodePacket entry = std::exchange(work[n * fill[k] + j], NodePacket{});
        dropped += (entry < 0 ? -entry : entry) * inverse_roots[fill[k]][j];
      }
    const double share = height == 1 ? -compensation : compensation;

    Tensor<2, height> pivot;
    for (unsigned int i = 0; i < height; ++i)
    {
      for (unsigned int j = 0; j < height; ++j)
        pivot[i][j] = work[n * row + j][i];
      pivot[i][i] += share * dropped[i] * roots[row][i];
    }
    pivot = std::isnormal(determinant(pivot)) ? invert(pivot) : Tensor<2, height>();
    for (unsigned int i = 0; i < height; ++i)
      for (unsigned int j = 0; j < height; ++j)
        work[n * row + j][i] = static_cast<float>(pivot[i][j]);
  }

  const NodePattern &pattern;
  float *values;
  const std::vector<NodePacket> &roots;
  std::vector<NodePacket> inverse_roots;
  /// The present row, with n columns for each node. It is zero between rows.
  std::vector<NodePacket> work;
  /// By node, the last row that had an entry in its columns.
  std::vector<unsigned int> last_rows;
  /// The nodes outside the pattern in whose columns the present row has entries.
  std::vector<unsigned int> fill;
  unsigned int n_fill = 0;
};

template <unsigned int n>
SLIPFLOW_FOR_EACH_PROCESSOR void eliminate_with(RowElimination<n> &rows, const NodeOrder &order)
{
  for (unsigned int row = 0; row < order.size(); ++row)
    if (order.nodes[row].block == velocity_block)
      rows.template eliminate_row<n>(row);
    else
      rows.template eliminate_row<1>(row);
}
} // namespace

void eliminate(NodeMatrix<float> &matrix, const std::vector<NodePacket> &roots)
{
  const FlushToZero flush;
  const auto run = [&](auto &&rows) { eliminate_with(rows, matrix.pattern.order); };
  if (matrix.pattern.order.widths[velocity_block] == 2)
    run(RowElimination<2>(matrix, roots));
  else
    run(RowElimination<3>(matrix, roots));
}

void substitute(const NodeMatrix<float> &factors, std::vector<NodePacket> &unknowns)
{
  const FlushToZero flush;
  if (factors.pattern.order.widths[velocity_block] == 2)
    substitute_with<2>(factors, unknowns.data());
  else
    substitute_with<3>(factors, unknowns.data());
}
} // namespace slipflow::internal
