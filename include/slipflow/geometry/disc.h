#pragma once

#include <slipflow/geometry/shape.h>

namespace slipflow::internal
{
using dealii::Point;

/// From the chart [−1, 1]^dim to the unit disc, or segment, and back.
Point<2> section_to_space(const Point<2> &chart_point);
Point<2> section_to_chart(const Point<2> &point);

inline Point<1> section_to_space(const Point<1> &chart_point)
{
  return chart_point;
}

inline Point<1> section_to_chart(const Point<1> &point)
{
  return point;
}

/// The blocks of that chart.
template <int section_dim>
std::vector<Block<section_dim>> section_blocks(unsigned int cells_across);
} // namespace slipflow::internal
