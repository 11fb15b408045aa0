#include <slipflow/base/processors.h>
#include <slipflow/operators/node_blocks.h>

namespace slipflow::internal
{
namespace
{
template <int n>
std::vector<SymmetricTensor<2, n>> inverse_blocks(const NodeBlocks::Columns &columns)
{
  std::vector<SymmetricTensor<2, n>> blocks(columns[0].locally_owned_size() / n);
  for (unsigned int node = 0; node < blocks.size(); ++node)
  {
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j <= i; ++j)
        blocks[node][i][j] = columns[j].local_element(node * n + i);
    blocks[node] = invert(blocks[node]);
  }
  return blocks;
}

template <int n>
SLIPFLOW_FOR_EACH_PROCESSOR void
relax_nodes(const std::vector<SymmetricTensor<2, n>> &inverses, double *const solution,
            double *const step, const double momentum, const double factor,
            const double *const right_hand_side, const double *const product)
{
  for (std::size_t node = 0; node < inverses.size(); ++node)
  {
    std::array<double, n> defect;
#pragma GCC unroll 3
    for (unsigned int i = 0; i < n; ++i)
      defect[i] = right_hand_side[node * n + i] - (product != nullptr ? product[node * n + i] : 0);
    const SymmetricTensor<2, n> inverse = inverses[node];
#pragma GCC unroll 3
    for (unsigned int i = 0; i < n; ++i)
    {
      double change = 0;
#pragma GCC unroll 3
      for (unsigned int j = 0; j < n; ++j)
        change += inverse.access_raw_entry(i == j ? i : n - 1 + i + j) * defect[j];
      const std::size_t index = node * n + i;
      const double own = factor * change + (momentum != 0 ? momentum * step[index] : 0);
      step[index] = own;
      solution[index] = own + (product != nullptr ? solution[index] : 0);
    }
  }
}
} // namespace

void NodeBlocks::add(const unsigned int node, const SymmetricTensor<2, 3> &block, Columns &columns)
{
  const unsigned int n = columns.size();
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int j = 0; j < n; ++j)
      columns[j].local_element(n * node + i) += block[i][j];
}

void NodeBlocks::invert(const Columns &columns)
{
  inverses = {};
  if (columns.size() == 2)
    inverses = inverse_blocks<2>(columns);
  else
    inverses = inverse_blocks<3>(columns);
}

double NodeBlocks::diagonal(const unsigned int index) const
{
  return std::visit(
      [&](const auto &blocks)
      {
        constexpr unsigned int n = std::decay_t<decltype(blocks[0])>::dimension;
        const auto block = dealii::invert(blocks[index / n]);
        return block[index % n][index % n];
      },
      inverses);
}

void NodeBlocks::relax(FieldVector &solution, FieldVector &step, const double momentum,
                       const double factor, const FieldVector &right_hand_side,
                       const FieldVector *const product) const
{
  std::visit(
      [&](const auto &blocks)
      {
        relax_nodes(blocks, solution.begin(), step.begin(), momentum, factor,
                    right_hand_side.begin(), product != nullptr ? product->begin() : nullptr);
      },
      inverses);
}
} // namespace slipflow::internal
