#include <slipflow/multigrid/rows.h>

namespace slipflow::internal
{
WeightRows product(const WeightRows &first, const WeightRows &second, const unsigned int n_columns)
{
  WeightRows result;
  NodeSet columns(n_columns);
  std::vector<NodeWeight> sums;
  for (unsigned int row = 0; row < first.size(); ++row)
  {
    columns.clear();
    sums.clear();
    for (const auto &[middle, factor] : first[row])
      for (const auto &[column, value] : second[middle])
      {
        const unsigned int position = columns.insert(column);
        if (position == sums.size())
          sums.push_back({column, 0});
        sums[position].value += factor * value;
      }
    result.add_row(sums);
  }
  return result;
}
} // namespace slipflow::internal
