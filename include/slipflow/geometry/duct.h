#pragma once

#include <slipflow/geometry/shape_tools.h>

namespace slipflow::internal
{
/// A cross-section swept along a centre line: a segment in the plane, a disc in space.
/// The first chart coordinate is the length along the centre line, in radii of the section.
template <int dim>
class Duct : public Shape<dim>
{
public:
  /// The inlet is 0, the outlet 1, and the wall 2.
  unsigned int boundary_at(const Point<dim> &chart_point) const override;
  std::vector<Block<dim>> blocks(unsigned int cells_across) const final;
  Point<dim> to_space(const Point<dim> &chart_point) const final;
  Point<dim> to_chart(const Point<dim> &point) const final;

protected:
  /// A piece of the duct along which sweep() is smooth. Lengths are in radii of the section.
  struct Leg
  {
    double length;
    /// The length that decides the number of cells.
    double meshed_length;
  };

  virtual std::vector<Leg> legs() const = 0;

  /// From the straight duct of radius 1 along the first axis into space, and back.
  virtual Point<dim> sweep(const Point<dim> &straight) const = 0;
  virtual Point<dim> straighten(const Point<dim> &point) const = 0;
};
} // namespace slipflow::internal
