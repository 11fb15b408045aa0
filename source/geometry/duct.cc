#include <slipflow/geometry/disc.h>
#include <slipflow/geometry/duct.h>

namespace slipflow::internal
{

template <int dim>
unsigned int Duct<dim>::boundary_at(const Point<dim> &chart_point) const
{
  if (maximum_norm(without_coordinate(chart_point, 0)) > 1 - chart_tolerance)
    return 2;
  double length = 0;
  for (const Leg &leg : legs())
    length += leg.length;
  return chart_point[0] < length / 2 ? 0 : 1;
}

template <int dim>
std::vector<Block<dim>> Duct<dim>::blocks(const unsigned int cells_across) const
{
  const double width = dim == 2 ? 2. / cells_across : 1 / middle_and_sides(cells_across).first;
  std::vector<Block<dim>> result;
  double begin = 0;
  for (const Leg &leg : legs())
  {
    if (leg.length > 0)
      for (const Block<dim - 1> &section : section_blocks<dim - 1>(cells_across))
        result
            .emplace_back(swept_block<dim>(section, 0, begin, begin + leg.length,
                                           cells_on(leg.meshed_length, width)))
            .is_lengthwise[0] = true;
    begin += leg.length;
  }
  return result;
}

template <int dim>
Point<dim> Duct<dim>::to_space(const Point<dim> &chart_point) const
{
  return sweep(
      with_coordinate(section_to_space(without_coordinate(chart_point, 0)), 0, chart_point[0]));
}

template <int dim>
Point<dim> Duct<dim>::to_chart(const Point<dim> &point) const
{
  const Point<dim> straight = straighten(point);
  return with_coordinate(section_to_chart(without_coordinate(straight, 0)), 0, straight[0]);
}

template class Duct<2>;
template class Duct<3>;
} // namespace slipflow::internal
