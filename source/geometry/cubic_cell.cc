#include <slipflow/base/text.h>
#include <slipflow/geometry/cubic_cell.h>

#include <deal.II/base/geometry_info.h>

namespace slipflow::internal
{
template <int dim>
Point<dim> CubicCell<dim>::unit_node(unsigned int node)
{
  Point<dim> point;
  for (unsigned int d = 0; d < dim; ++d, node /= 4)
    point[d] = node % 4 / 3.;
  return point;
}

template <int dim>
Tensor<1, dim> CubicCell<dim>::Map::evaluate(const Point<dim> &unit_point,
                                             Tensor<2, dim> &slopes) const
{
  // One direction after the other: entry i of a stage sums entries 4i to 4i + 3 of the last.
  Nodes values = nodes;
  std::array<Tensor<2, dim>, n_nodes / 4> derivatives;
  for (unsigned int d = 0, count = n_nodes / 4; d < dim; ++d, count /= 4)
  {
    const double s = 3 * unit_point[d];
    const std::array lagrange{(1 - s) * (s - 2) * (s - 3) / 6, s * (s - 2) * (s - 3) / 2,
                              s * (1 - s) * (s - 3) / 2, s * (s - 1) * (s - 2) / 6};
    const std::array slope{(s * (12 - 3 * s) - 11) / 2, 1.5 * (s * (3 * s - 10) + 6),
                           1.5 * (s * (8 - 3 * s) - 3), (s * (3 * s - 6) + 2) / 2};
    for (unsigned int i = 0; i < count; ++i)
    {
      Tensor<1, dim> value;
      Tensor<2, dim> derivative;
      for (unsigned int m = 0; m < 4; ++m)
      {
        value += lagrange[m] * values[4 * i + m];
        derivative[d] += slope[m] * values[4 * i + m];
        for (unsigned int earlier = 0; earlier < d; ++earlier)
          derivative[earlier] += lagrange[m] * derivatives[4 * i + m][earlier];
      }
      values[i] = value;
      derivatives[i] = derivative;
    }
  }
  slopes = derivatives[0];
  for (const CadCorrection<dim> &correction : corrections)
    correction.add(unit_point, values[0], slopes);
  return values[0];
}

template <int dim>
Point<dim> CubicCell<dim>::push_forward(const Point<dim> &unit_point) const
{
  Tensor<2, dim> slopes;
  return map->origin + map->evaluate(unit_point, slopes);
}

template <int dim>
unsigned int CubicCell<dim>::nearest_node(const Point<dim> &point) const
{
  const Tensor<1, dim> target = point - map->origin;
  return std::min_element(map->nodes.begin(), map->nodes.end(),
                          [&](const auto &one, const auto &other) {
                            return (one - target).norm_square() < (other - target).norm_square();
                          }) -
         map->nodes.begin();
}

template <int dim>
Point<dim> CubicCell<dim>::pull_back(const Point<dim> &point) const
{
  const Tensor<1, dim> target = point - map->origin;
  Point<dim> unit_point = unit_node(nearest_node(point));
  Tensor<2, dim> slopes;
  Tensor<1, dim> defect;
  for (unsigned int step = 0; step < 100; ++step)
  {
    defect = map->evaluate(unit_point, slopes) - target;
    if (defect.norm() <= 1e-14 * (slopes.norm() + 0.1 * point.norm()))
      return unit_point;
    // Levenberg and Marquardt's step. In a thin, curved cell, Newton's would leap across before the
    // place along the cell is known.
    unit_point -= invert(slopes * transpose(slopes) + defect.norm_square() * identity<dim>()) *
                  (slopes * defect);
    for (unsigned int d = 0; d < dim; ++d)
      unit_point[d] = std::clamp(unit_point[d], -0.2, 1.2);
  }
  AssertThrow(
      defect.norm() <= 1e-8 * slopes.norm(),
      ExcMessage("The curved cell at " + point_text(point) + " is too distorted to be refined."));
  return unit_point;
}

template class CubicCell<2>;
template class CubicCell<3>;
} // namespace slipflow::internal
