#include <slipflow/multigrid/rows.h>

#include <array>

namespace slipflow::internal
{
namespace
{
template <unsigned int n>
void interpolate_nodes(const WeightRows &rows, const unsigned int n_rows,
                       const double *const coarse, double *const fine)
{
  for (unsigned int row = 0; row < n_rows; ++row)
  {
    std::array<double, n> sum{};
    for (const auto &[node, value] : rows[row])
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n; ++c)
        sum[c] += value * coarse[n * node + c];
#pragma GCC unroll 3
    for (unsigned int c = 0; c < n; ++c)
      fine[n * row + c] += sum[c];
  }
}

template <unsigned int n>
void restrict_nodes(const WeightRows &rows, const unsigned int n_rows, const double *const fine,
                    double *const coarse)
{
  for (unsigned int row = 0; row < n_rows; ++row)
  {
    std::array<double, n> own;
    std::copy_n(fine + n * row, n, own.begin());
    for (const auto [node, value] : rows[row])
#pragma GCC unroll 3
      for (unsigned int c = 0; c < n; ++c)
        coarse[n * node + c] += value * own[c];
  }
}
} // namespace

WeightRows product(const WeightRows &first, const WeightRows &second, const unsigned int n_columns)
{
  WeightRows result;
  RowSum sum(n_columns);
  for (unsigned int row = 0; row < first.size(); ++row)
  {
    sum.clear();
    for (const auto &[middle, factor] : first[row])
      sum.add(factor, second[middle]);
    result.add_row(sum.entries());
  }
  return result;
}

WeightRows transposed(const WeightRows &matrix, const unsigned int n_columns)
{
  return WeightRows::collect(n_columns,
                             [&](const auto &visit)
                             {
                               for (unsigned int row = 0; row < matrix.size(); ++row)
                                 for (const auto &[column, value] : matrix[row])
                                   visit(column, NodeWeight{row, value});
                             });
}

void add_interpolated(const WeightRows &interpolation, const unsigned int n_rows,
                      const unsigned int width, const double *const coarse, double *const fine)
{
  constexpr std::array by_width{interpolate_nodes<1>, interpolate_nodes<2>, interpolate_nodes<3>};
  by_width[width - 1](interpolation, n_rows, coarse, fine);
}

void add_restricted(const WeightRows &interpolation, const unsigned int n_rows,
                    const unsigned int width, const double *const fine, double *const coarse)
{
  constexpr std::array by_width{restrict_nodes<1>, restrict_nodes<2>, restrict_nodes<3>};
  by_width[width - 1](interpolation, n_rows, fine, coarse);
}
} // namespace slipflow::internal
