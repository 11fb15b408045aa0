#include <slipflow/geometry/cad_correction.h>

#include <cmath>

namespace slipflow::internal
{
namespace
{
using LobattoValues = std::array<double, CadCorrection<2>::highest_degree + 1>;

/// The Chebyshev-Lobatto points of [0, 1], and the factors that make their Lagrange polynomials 1.
struct LobattoRule
{
  LobattoValues points{};
  LobattoValues factors{};
};

const LobattoRule &lobatto_rule(const unsigned int degree)
{
  static const auto rules = []
  {
    std::array<LobattoRule, CadCorrection<2>::highest_degree + 1> all;
    for (unsigned int n = 2; n < all.size(); ++n)
    {
      for (unsigned int i = 0; i <= n; ++i)
        all[n].points[i] = (1 - std::cos(numbers::PI * i / n)) / 2;
      all[n].factors.fill(1);
      for (unsigned int i = 0; i <= n; ++i)
        for (unsigned int j = 0; j <= n; ++j)
          all[n].factors[i] /= i == j ? 1 : all[n].points[i] - all[n].points[j];
    }
    return all;
  }();
  return rules[degree];
}

/// The factors of a correction in one direction, with their slopes.
struct LineFactors
{
  LineFactors() = default;

  LineFactors(const unsigned int side, const unsigned int degree, const double at)
  {
    if (side != CadCorrection<2>::along)
    {
      values[0] = side == 0 ? 1 - at : at;
      slopes[0] = side == 0 ? -1 : 1;
      return;
    }
    const LobattoRule &rule = lobatto_rule(degree);
    count = degree - 1;
    for (unsigned int i = 0; i < count; ++i)
    {
      values[i] = rule.factors[i + 1];
      slopes[i] = 0;
      for (unsigned int j = 0; j <= degree; ++j)
        if (j != i + 1)
        {
          slopes[i] = slopes[i] * (at - rule.points[j]) + values[i];
          values[i] *= at - rule.points[j];
        }
    }
  }

  unsigned int count = 1;
  LobattoValues values{1};
  LobattoValues slopes{};
};
} // namespace

template <int dim>
std::vector<Point<dim>> CadCorrection<dim>::unit_points() const
{
  std::vector<Point<dim>> points(1);
  for (unsigned int d = 0; d < dim; ++d)
  {
    const std::vector<Point<dim>> lower = std::exchange(points, {});
    for (unsigned int i = 1; i < (sides[d] == along ? degree : 2); ++i)
      for (const Point<dim> &point : lower)
        points.emplace_back(point)[d] =
            sides[d] == along ? lobatto_rule(degree).points[i] : sides[d];
  }
  return points;
}

template <int dim>
void CadCorrection<dim>::add(const Point<dim> &unit_point, Tensor<1, dim> &value,
                             Tensor<2, dim> &slopes) const
{
  std::array<LineFactors, 3> lines;
  for (unsigned int d = 0; d < dim; ++d)
    lines[d] = {sides[d], degree, unit_point[d]};
  const auto &[x, y, z] = lines;
  auto next = values.begin();
  for (unsigned int k = 0; k < z.count; ++k)
    for (unsigned int j = 0; j < y.count; ++j)
    {
      Tensor<1, dim> row;
      Tensor<1, dim> row_slope;
      for (unsigned int i = 0; i < x.count; ++i, ++next)
      {
        row += x.values[i] * *next;
        row_slope += x.slopes[i] * *next;
      }
      value += y.values[j] * z.values[k] * row;
      slopes[0] += y.values[j] * z.values[k] * row_slope;
      slopes[1] += y.slopes[j] * z.values[k] * row;
      if constexpr (dim == 3)
        slopes[2] += y.values[j] * z.slopes[k] * row;
    }
}

template struct CadCorrection<2>;
template struct CadCorrection<3>;
} // namespace slipflow::internal
