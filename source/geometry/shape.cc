#include <slipflow/geometry/shape.h>

namespace slipflow
{
double cells_on(const double length, const double width)
{
  return std::max(1., std::round(length / width));
}

template <int dim>
Block<dim> box_block(const dealii::Point<dim> &lower, const dealii::Point<dim> &upper,
                     const std::array<double, dim> &cells)
{
  const auto place = [lower, upper](dealii::Point<dim> point)
  {
    for (unsigned int i = 0; i < dim; ++i)
      point[i] = (1 - point[i]) * lower[i] + point[i] * upper[i];
    return point;
  };
  return {place, cells};
}

template Block<1> box_block<1>(const dealii::Point<1> &, const dealii::Point<1> &,
                               const std::array<double, 1> &);
template Block<2> box_block<2>(const dealii::Point<2> &, const dealii::Point<2> &,
                               const std::array<double, 2> &);
template Block<3> box_block<3>(const dealii::Point<3> &, const dealii::Point<3> &,
                               const std::array<double, 3> &);
} // namespace slipflow
