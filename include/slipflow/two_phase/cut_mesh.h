#pragma once

#include <slipflow/fe/point_basis.h>
#include <slipflow/two_phase/phase_mesh.h>

namespace slipflow::internal
{
template <int dim>
struct CutPoint
{
  Point<dim> unit_point;
  Point<dim> position;
  Tensor<2, dim> inverse_jacobian;
  /// The volume, area or length for which it stands, with any revolution.
  double weight = 0;
  /// On the interface and the contact line, the normal that points out of the first fluid.
  Tensor<1, dim> normal;
  /// On the boundary and the contact line, the normal that points out of the domain.
  Tensor<1, dim> wall_normal;
  /// On the interface, the normal's gradient along it, as far as the cell resolves that.
  Tensor<2, dim> curvature = {};

  /// The cosine of the contact angle in the first fluid.
  double cosine() const { return -normal * wall_normal; }
  /// The direction along the wall in which the first fluid advances.
  Tensor<1, dim> line_direction() const
  {
    const Tensor<1, dim> along = normal + cosine() * wall_normal;
    return along / std::max(along.norm(), 1e-30);
  }

  /// The direction in which the interface would go on through the boundary.
  Tensor<1, dim> conormal() const
  {
    const Tensor<1, dim> along = line_direction();
    return (normal * along) * wall_normal + cosine() * along;
  }
};

template <int dim>
using CutPoints = std::vector<CutPoint<dim>>;

/// A face on the boundary, unless that is periodic or the axis.
template <int dim>
struct CutFace
{
  unsigned int number;
  const BoundaryCondition *condition;
  std::array<CutPoints<dim>, 2> fluids;
  CutPoints<dim> line;
};

template <int dim>
struct CutCell
{
  const PhaseCell<dim> *cell;
  std::vector<double> level_set;
  std::array<CutPoints<dim>, 2> fluids;
  /// The Gauss rule of the cell.
  CutPoints<dim> whole;
  CutPoints<dim> interface;
  std::vector<CutFace<dim>> faces;
  /// Where the interface meets the axis or a periodic boundary.
  std::vector<Point<dim>> seam;
};

template <int dim>
double total_weight(const CutPoints<dim> &points)
{
  double sum = 0;
  for (const CutPoint<dim> &point : points)
    sum += point.weight;
  return sum;
}

/// A mesh as a level set divides it, with quadrature rules for the cells that have both fluids.
template <int dim>
struct CutMesh
{
  /// In place of a fluid's number.
  static constexpr unsigned int both = 2;

  /// The level set has its ghost entries. Collective.
  CutMesh(const PhaseMesh<dim> &mesh, const FieldVector &level_set);

  unsigned int fluid_of(const PhaseCell<dim> &cell) const
  {
    return fluids[cell.iterator->active_cell_index()];
  }

  /// Beyond this distance from the interface, about five cells, the level set is constant. It
  /// changes seldom, since all nodes are renewed when it does.
  double band_limit() const
  {
    return mesh.diameter *
           std::exp2(std::round(4 * std::log2(5 * widest_cell / mesh.diameter)) / 4);
  }

  const PhaseMesh<dim> &mesh;
  /// By active cell index.
  std::vector<unsigned int> fluids;
  std::vector<CutCell<dim>> cells;

  // These are over all ranks.
  /// The volume of the first fluid, the area of the interface, and the range of the cut cells'
  /// widths.
  double volume = 0;
  double area = 0;
  double widest_cell = 0;
  double narrowest_cell = std::numeric_limits<double>::max();
};
} // namespace slipflow::internal
