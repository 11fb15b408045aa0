#include <slipflow/base/processors.h>
#include <slipflow/polymer/cell_transport.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
constexpr unsigned int most_cell_iterations = 8;

template <unsigned int count>
void add_multiple(const double factor, const double *const values, std::array<double, count> &sum)
{
  for (unsigned int c = 0; c < count; ++c)
    sum[c] += factor * values[c];
}

/// For a block that is stored by columns.
template <unsigned int count>
std::array<double, count> block_product(const double *const block, const double *const values)
{
  std::array<double, count> sum{};
  for (std::size_t column = 0; column < count; ++column)
    add_multiple<count>(values[column], block + column * count, sum);
  return sum;
}
} // namespace

CellTransport::CellTransport(const CellEquation &equation, const bool transposed,
                             const bool is_solved)
    : n_points(equation.interior.size()), count(equation.polymer.count),
      stride(equation.polymer.stride), factors(equation.factors),
      row_length(equation.dimension * (equation.n - 1) + 1)
{
  const CellPolymer &polymer = equation.polymer;
  blocks.reserve(size() * count);
  for (unsigned int q = 0; q < n_points; ++q)
    for (unsigned int mode = 0; mode < factors.size(); ++mode)
    {
      const double weight = equation.interior[q].weight;
      norm_weights.push_back(polymer.modes[mode].model->viscosity / weight);
      std::array<double, 36> decay{};
      polymer.conformation(q, mode).differentiate_decay(equation.gradients[q], decay.data());
      for (unsigned int j = 0; j < count; ++j)
        for (unsigned int i = 0; i < count; ++i)
          blocks.push_back(weight * (decay[transposed ? j * count + i : i * count + j] +
                                     (i == j ? polymer.rate_factor : 0)));
    }
  set_transport(equation, transposed);
  if (is_solved)
    prepare_inverse();
}

void CellTransport::set_transport(const CellEquation &equation, const bool transposed)
{
  FullMatrix<double> matrix(n_points);
  for (unsigned int q = 0; q < n_points; ++q)
  {
    const FlowPoint &point = equation.interior[q];
    columns.push_back(q);
    for (unsigned int d = 0; d < equation.dimension; ++d)
      equation.for_each_slope(q, d,
                              [&, speed = point.inverse_jacobian[d] * point.velocity](
                                  const unsigned int node, const double slope)
                              {
                                matrix(q, node) += point.weight * speed * slope;
                                if (node != q)
                                  columns.push_back(node);
                              });
  }
  for (const Inflow &inflow : equation.inflows)
    inflow.line.for_each(
        [&](const unsigned int row, const double test)
        {
          inflow.line.for_each([&](const unsigned int column, const double trial)
                               { matrix(row, column) += inflow.flux * test * trial; });
        });

  transport.resize(columns.size());
  for (std::size_t k = 0; k < columns.size(); ++k)
    transport[k] =
        transposed ? matrix(columns[k], k / row_length) : matrix(k / row_length, columns[k]);
}

void CellTransport::prepare_inverse()
{
  inverse_blocks.resize(blocks.size());
  FullMatrix<double> block(count);
  for (std::size_t mode = 0; mode < factors.size(); ++mode)
  {
    FullMatrix<double> &scalar = scalar_inverses.emplace_back(n_points);
    for (std::size_t q = 0; q < n_points; ++q)
    {
      double crossing = 0;
      for (std::size_t k = q * row_length; k < (q + 1) * row_length; ++k)
      {
        scalar(q, columns[k]) = transport[k];
        crossing += std::abs(transport[k]) / 3;
      }
      const std::size_t first = (q * factors.size() + mode) * count * count;
      block.fill(&blocks[first]);

      // The least decay keeps all regular in a solid at rest.
      const double least =
          1e-10 / (factors[mode] * norm_weights[q * factors.size() + mode]) + 1e-3 * crossing;
      const double decay = std::max(block.trace() / count, least);
      scalar(q, q) += decay;
      block.diagadd(crossing + (block.trace() / count < least ? least - block.trace() / count : 0));
      block.gauss_jordan();
      block *= (decay + crossing) / factors[mode];
      std::copy_n(&block(0, 0), count * count, &inverse_blocks[first]);
    }
    scalar.gauss_jordan();
  }
}

template <unsigned int n>
SLIPFLOW_FOR_EACH_PROCESSOR void
CellTransport::multiply(const double sign, const double *const unknowns, double *const rows) const
{
  for (std::size_t q = 0, first = 0; q < n_points; ++q)
    for (std::size_t mode = 0; mode < factors.size(); ++mode, first += n)
    {
      std::array<double, n> sum = block_product<n>(&blocks[first * n], unknowns + first);
      for (std::size_t k = q * row_length; k < (q + 1) * row_length; ++k)
        add_multiple<n>(transport[k], unknowns + std::size_t{columns[k]} * stride + mode * n, sum);
      for (unsigned int c = 0; c < n; ++c)
        rows[first + c] += sign * factors[mode] * sum[c];
    }
}

template <unsigned int n>
SLIPFLOW_FOR_EACH_PROCESSOR void CellTransport::precondition(const double *const rows,
                                                             double *const unknowns) const
{
  for (std::size_t q = 0, first = 0; q < n_points; ++q)
    for (std::size_t mode = 0; mode < factors.size(); ++mode, first += n)
    {
      std::array<double, n> sum{};
      const double *const inverse = &scalar_inverses[mode](q, 0);
      for (std::size_t node = 0; node < n_points; ++node)
        add_multiple<n>(inverse[node], rows + node * stride + mode * n, sum);
      sum = block_product<n>(&inverse_blocks[first * n], sum.data());
      std::copy(sum.begin(), sum.end(), unknowns + first);
    }
}

void CellTransport::apply(const double sign, const double *const unknowns, double *const rows) const
{
  count == 4 ? multiply<4>(sign, unknowns, rows) : multiply<6>(sign, unknowns, rows);
}

double CellTransport::product(const double *first, const double *second) const
{
  double sum = 0;
  for (const double weight : norm_weights)
  {
    sum += weight * std::inner_product(first, first + count, second, 0.);
    first += count;
    second += count;
  }
  return sum;
}

void CellTransport::solve(double *const unknowns, double *const residual, const double goal) const
{
  // The generalized conjugate residual method. Each direction is followed by its product.
  static thread_local std::vector<double> directions;
  const std::size_t n = size();
  directions.resize(2 * n * most_cell_iterations);
  std::array<double, most_cell_iterations> squares{};
  std::fill_n(unknowns, n, 0.);
  for (std::size_t k = 0; k < most_cell_iterations && (k == 0 || squared_norm(residual) > goal);
       ++k)
  {
    double *const direction = &directions[2 * n * k];
    double *const image = direction + n;
    count == 4 ? precondition<4>(residual, direction) : precondition<6>(residual, direction);
    std::fill_n(image, n, 0.);
    apply(1, direction, image);
    for (std::size_t j = 0; j < k; ++j)
    {
      const double *const earlier = &directions[2 * n * j];
      const double overlap = product(image, earlier + n) / squares[j];
      for (std::size_t i = 0; i < 2 * n; ++i)
        direction[i] -= overlap * earlier[i];
    }
    squares[k] = squared_norm(image);
    if (!std::isnormal(squares[k]))
      return;
    const double length = product(image, residual) / squares[k];
    for (std::size_t i = 0; i < n; ++i)
    {
      unknowns[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
  }
}
} // namespace slipflow::internal
