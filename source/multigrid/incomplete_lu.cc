#include <slipflow/multigrid/incomplete_lu.h>

namespace slipflow::internal
{
namespace
{
/// The share of the diffusion that would make the coupling of two nodes an upwind difference.
constexpr double upwinding = 0.2;
/// The shared rows are sent in this many parts, which bounds the memory for the messages.
constexpr unsigned int n_rounds = 8;

/// A block on its way to another rank.
struct SentBlock
{
  unsigned int column_block;
  std::array<float, 9> entries;
};

float mean_diagonal(const float *const block, const unsigned int n)
{
  float sum = 0;
  for (unsigned int c = 0; c < n; ++c)
    sum += block[c * n + c];
  return sum / static_cast<float>(n);
}

void add_to_diagonal(float *const block, const unsigned int n, const double value)
{
  for (unsigned int c = 0; c < n; ++c)
    block[c * n + c] += static_cast<float>(value);
}

/// Σ Bᵢⱼ² / Dⱼ in the row of a pressure, for the velocity's `roots` sqrt|D|.
float schur_diagonal(const NodeMatrix<float> &matrix, const unsigned int row,
                     const std::vector<NodePacket> &roots)
{
  float sum = 0;
  const auto add = [&](const unsigned int column, const std::size_t first)
  {
    const unsigned int width = matrix.pattern.order.width(column);
    for (unsigned int j = 0; j < width && width > 1; ++j)
      if (roots[column][j] > 0)
        sum += Utilities::fixed_power<2>(matrix.values[first + j] / roots[column][j]);
  };
  matrix.pattern.for_each_block(row, add);
  return sum;
}
} // namespace

std::vector<double> inverse_scales(const NodeOrder &order, const FlowVector &scales)
{
  const FlowVector ghosted = with_ghosts(scales);
  std::vector<double> factors(order.size());
  for (unsigned int node = 0; node < order.size(); ++node)
  {
    const double scale = ghosted.block(order.nodes[node].block).local_element(order.start(node));
    factors[node] = scale > 0 ? 1 / scale : 1;
  }
  return factors;
}

IncompleteLu::IncompleteLu(const NodePattern &pattern)
    : pattern(pattern), order(pattern.order), shared{SharedRows(*order.layouts[velocity_block]),
                                                     SharedRows(*order.layouts[pressure_block])},
      matrix(pattern), gathered(order.make_vector()), unknowns(order.size())
{
}

void IncompleteLu::gather(const FlowVector &vector) const
{
  for (const unsigned int block : {velocity_block, pressure_block})
    std::copy(vector.block(block).begin(), vector.block(block).end(),
              gathered.block(block).begin());
  gathered.update_ghost_values();
}

void IncompleteLu::begin(const FlowVector &scales)
{
  gather(scales);
  factors = inverse_scales(order, gathered);
  roots.reinit(scales);
  matrix.set_zero();
}

void IncompleteLu::add(const NodeMatrix<double> &share)
{
  Assert(&share.pattern == &pattern, ExcMessage("The matrix has another pattern."));
  for (unsigned int row = 0; row < order.size(); ++row)
    pattern.for_each_block(
        row,
        [&](const unsigned int column, const std::size_t start)
        {
          for (std::size_t i = start; i < start + order.width(row) * order.width(column); ++i)
            matrix.values[i] +=
                static_cast<float>(factors[row] * factors[column] * share.values[i]);
        });
}

/// Give the blocks between nodes that other ranks have too their whole values, in the rows of the
/// velocity or of the pressure.
void IncompleteLu::sum_shared_blocks(const unsigned int block, const unsigned int round)
{
  using Entries = std::vector<GlobalEntry<SentBlock>>;
  const Partitioner &rows = *order.layouts[block];
  Entries sent;
  for (unsigned int index = 0; index < order.numbers[block].size(); ++index)
  {
    const auto take = [&](const unsigned int column, const std::size_t start)
    {
      const auto [column_block, column_index] = order.nodes[column];
      const unsigned int size = order.widths[block] * order.width(column);
      if (!shared[column_block].is_shared(column_index) ||
          std::all_of(&matrix.values[start], &matrix.values[start + size],
                      [](const float entry) { return entry == 0; }))
        return;
      sent.push_back({rows.local_to_global(index),
                      order.layouts[column_block]->local_to_global(column_index),
                      {column_block, {}}});
      std::copy_n(&matrix.values[start], size, sent.back().value.entries.begin());
      if (index >= rows.locally_owned_size())
        std::fill_n(&matrix.values[start], size, 0);
    };
    if (shared[block].is_shared(index) && rows.local_to_global(index) % n_rounds == round)
      pattern.for_each_block(order.numbers[block][index], take);
  }

  const auto add_all = [&](const Entries &entries)
  {
    for (const auto &[row, column, value] : entries)
      if (const Partitioner &columns = *order.layouts[value.column_block];
          columns.in_local_range(column) || columns.is_ghost_entry(column))
      {
        matrix.select_row(order.numbers[block][rows.global_to_local(row)]);
        matrix.add_block(order.numbers[value.column_block][columns.global_to_local(column)], 1,
                         value.entries.data(), order.widths[block]);
      }
  };
  const Entries received = shared[block].to_owners(sent);
  add_all(received);
  sent.insert(sent.end(), received.begin(), received.end());
  add_all(shared[block].to_ghosts(sent));
}

/// Add diffusion between two velocity nodes whose coupling is more skew than symmetric. Where fluid
/// enters, convection makes the symmetric part negative by ∫ ρ |v·n| φ / 2, which is half the sum
/// of the row less that of the column; add that to the diagonal.
void IncompleteLu::upwind()
{
  const unsigned int n = order.widths[velocity_block];
  float *const values = matrix.values.data();
  const auto diagonal = [&](const unsigned int node)
  { return values + pattern.segment(NodePattern::diagonal, node).first_value; };
  // The pattern is symmetric, so each row's lower blocks are met in their order.
  std::vector<unsigned int> n_met(order.size());
  std::vector<double> inflows(order.size());
  for (unsigned int i = 0; i < order.size(); ++i)
  {
    const NodePattern::Segment &upper = pattern.segment(NodePattern::upper, i);
    for (unsigned int k = 0; k < upper.counts[velocity_block] && order.width(i) == n; ++k)
    {
      const unsigned int j = pattern.columns[upper.first_column + k];
      const NodePattern::Segment &lower = pattern.segment(NodePattern::lower, j);
      AssertDimension(pattern.columns[lower.first_column + n_met[j]], i);
      float *const forth = values + upper.first_value + n * n * k;
      float *const back = values + lower.first_value + n * n * n_met[j]++;
      const float a = mean_diagonal(forth, n);
      const float b = mean_diagonal(back, n);
      inflows[i] += (a - b) * factors[i] / factors[j];
      inflows[j] += (b - a) * factors[j] / factors[i];
      const double diffusion = upwinding * (std::abs(a - b) - std::abs(a + b)) / 2;
      if (diffusion <= 0)
        continue;
      add_to_diagonal(forth, n, -diffusion);
      add_to_diagonal(back, n, -diffusion);
      add_to_diagonal(diagonal(i), n, diffusion * factors[i] / factors[j]);
      add_to_diagonal(diagonal(j), n, diffusion * factors[j] / factors[i]);
    }
  }
  for (const unsigned int node : order.numbers[velocity_block])
    add_to_diagonal(diagonal(node), n, std::max(inflows[node], 0.) / 2);
}

std::vector<NodePacket> IncompleteLu::measure_diagonal()
{
  std::vector<NodePacket> own(order.size());
  for (const unsigned int block : {velocity_block, pressure_block})
    for (const unsigned int row : order.numbers[block])
      for (unsigned int c = 0; c < order.widths[block]; ++c)
      {
        const std::size_t start = pattern.segment(NodePattern::diagonal, row).first_value;
        float sum = std::abs(matrix.values[start + c * order.widths[block] + c]);
        if (block == pressure_block)
          sum += schur_diagonal(matrix, row, own);
        own[row][c] = std::sqrt(sum);
        if (order.is_owned(row))
          roots.block(block).local_element(order.start(row) + c) =
              (sum > 0 ? own[row][c] : 1) / factors[row];
      }
  return own;
}

void IncompleteLu::factorize()
{
  for (const unsigned int block : {velocity_block, pressure_block})
    for (unsigned int round = 0; round < n_rounds; ++round)
      sum_shared_blocks(block, round);
  upwind();
  eliminate(matrix, measure_diagonal());
}

void IncompleteLu::solve(FlowVector &result, const FlowVector &residual) const
{
  gather(residual);
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    const double *from = gathered.block(block).begin();
    for (const unsigned int node : order.numbers[block])
      for (unsigned int c = 0; c < order.widths[block]; ++c)
        unknowns[node][c] = static_cast<float>(factors[node] * *from++);
  }

  substitute(matrix, unknowns);

  for (const unsigned int block : {velocity_block, pressure_block})
  {
    double *to = result.block(block).begin();
    for (unsigned int index = 0; index < order.layouts[block]->locally_owned_size(); ++index)
    {
      const unsigned int node = order.numbers[block][index];
      for (unsigned int c = 0; c < order.widths[block]; ++c)
        *to++ = factors[node] * unknowns[node][c];
    }
  }
}
} // namespace slipflow::internal
