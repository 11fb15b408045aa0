#pragma once

#include <slipflow/two_phase/cut_mesh.h>

// A jump in viscosity kinks the velocity: the second fluid's is the first's plus φ a, for the level
// set φ and an amplitude a with the pressure's nodes. A cut cell therefore has the further shape
// functions
//
//     E = (H − χ) φ ψ + χ I(φ ψ) − I(H φ ψ),
//
// for each of the pressure's ψ. H is 1 in the second fluid and else 0, χ is multilinear with H's
// values at the vertices, and I interpolates at the velocity's nodes. E is continuous, and vanishes
// at all nodes and on all faces that the interface does not cut. So the nodes keep their meaning,
// other cells know nothing of the kink, and a smooth a is met with the velocity's own order.

namespace slipflow::internal
{
/// The velocity's and the pressure's shape functions on a cut cell, with the kink's.
template <int dim>
class KinkedBasis
{
public:
  /// `is_free` tells by pressure node whether that has a kink. If not, its function is zero.
  KinkedBasis(unsigned int degree, std::vector<double> level_set, std::vector<bool> is_free);

  /// The functions as they are in one fluid. The kink's follow those of the velocity's nodes.
  void evaluate(const CutPoint<dim> &at, unsigned int phase, std::array<Shapes<dim>, 2> &shapes);

private:
  unsigned int degree;
  std::vector<double> level_set;
  std::vector<bool> is_free;
  PointBasis<dim> velocity_basis;
  PointBasis<dim> pressure_basis;
  PointBasis<dim> vertex_basis;
  std::vector<double> vertex_sides;
};

/// What a known kink adds to the velocity between the nodes of one cell.
template <int dim>
class CellKink
{
public:
  /// The vectors have their ghost entries.
  CellKink(const PhaseCell<dim> &cell, unsigned int degree, const FieldVector &amplitudes,
           const FieldVector &level_set);

  Tensor<1, dim> value(const Point<dim> &unit_point);

private:
  std::vector<double> level_set;
  std::vector<double> vertex_sides;
  std::vector<Tensor<1, dim>> amplitudes;
  /// φ a and H φ a at the velocity's nodes.
  std::vector<Tensor<1, dim>> products;
  std::vector<Tensor<1, dim>> second_products;
  PointBasis<dim> velocity_basis;
  PointBasis<dim> pressure_basis;
  PointBasis<dim> vertex_basis;
};

/// By local pressure node, whether it has a kink. Those of the cut cells do, unless they lie on a
/// cut face with hanging nodes, across which the kink would not be continuous. Collective.
template <int dim>
std::vector<bool> kinked_nodes(const CutMesh<dim> &cut);

/// The velocity at a point, with its gradient in one fluid.
template <int dim>
struct PointVelocity
{
  Tensor<1, dim> value;
  Tensor<2, dim> gradient;
};

/// The sum of the first shape functions times these factors.
template <int dim>
PointVelocity<dim> combine(const Shapes<dim> &shapes, const std::vector<Tensor<1, dim>> &factors)
{
  PointVelocity<dim> sum;
  for (unsigned int a = 0; a < factors.size(); ++a)
  {
    sum.value += shapes.values[a] * factors[a];
    for (unsigned int d = 0; d < dim; ++d)
      sum.gradient[d] += factors[a][d] * shapes.gradients[a];
  }
  return sum;
}

/// The velocity of a step in the cut cells.
template <int dim>
struct KinkedVelocity
{
  /// The factors of the functions of basis().
  std::vector<Tensor<1, dim>> coefficients(const CutCell<dim> &cell) const;

  KinkedBasis<dim> basis(const CutCell<dim> &cell) const;

  /// At points that lie in one fluid or on its edge.
  std::vector<PointVelocity<dim>> at(const CutCell<dim> &cell, const CutPoints<dim> &points,
                                     unsigned int phase = 0) const;

  unsigned int degree;
  /// These two have their ghost entries.
  const FieldVector &nodal;
  const FieldVector &amplitudes;
  /// From kinked_nodes().
  const std::vector<bool> &is_kinked;
};
} // namespace slipflow::internal
