#pragma once

#include <slipflow/physics/cell_flow.h>
#include <slipflow/physics/developed_polymer.h>
#include <slipflow/polymer/upwind_stencil.h>

namespace slipflow::internal
{
/// The nodes of a cell behind a point of one of its faces.
struct NodeLine
{
  /// Call `visit(node, shape)`, with the value of the node's shape function at the point.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (unsigned int m = 0; m < shapes->size(); ++m)
      visit(start + m * step, (*shapes)[m]);
  }

  unsigned int start;
  unsigned int step;
  const std::vector<double> *shapes;
};

/// A point of a face through which fluid enters the cell.
struct Inflow
{
  /// As UpwindStencil counts it.
  unsigned int face_point;
  NodeLine line;

  /// −u·n times the point's weight. At a closed boundary it is less, and has this derivative by
  /// that.
  double flux;
  double slope = 1;
};

/// The polymer's equations on one cell, by the discontinuous Galerkin method with its nodes at the
/// Gauss points. For each mode and each shape function ψ:
///
///     c [∫ (∂σ/∂t + u·∇σ + decay) ψ + ∫ (−u·n)₊ (σ − σ beyond) ψ] = 0.
///
/// With c = λ / (2η (1 + λ rate_factor)), that tends to ∫ (σ / 2η − D) ψ as λ tends to 0.
class CellEquation
{
public:
  /// `neighbours` is the polymer with the ghost entries of the stencil. The equation refers to the
  /// flow. Throws a LawError.
  template <int dim>
  CellEquation(const CellFlow<dim> &flow, const UpwindStencil &stencil,
               const FieldVector &neighbours);

  /// By point, mode and coordinate.
  void get_residual(double *rows) const;

  /// The nodes on the line through a point in a direction, with the slopes of their shape
  /// functions.
  template <typename Visitor>
  void for_each_slope(const unsigned int q, const unsigned int d, const Visitor &visit) const
  {
    const unsigned int step = Utilities::pow(n, static_cast<int>(d));
    const unsigned int i = q / step % n;
    for (unsigned int m = 0; m < n; ++m)
      visit(q + m * step - i * step, bases.gauss.stress.slopes[i * n + m]);
  }

  /// The derivatives of an inflow's flux by the velocity at the nodes of its line.
  Tensor<1, 3> flux_by_velocity(unsigned int face, const NodeLine &line, unsigned int node) const;

  NodeLine line_at(unsigned int face_point) const;

  const CellPolymer &polymer;
  const std::vector<FlowPoint> &interior;
  const std::vector<BoundaryPoint> &boundary;
  const GaussBases &bases;
  const unsigned int dimension;

  /// The number of nodes in a direction, and of points on a face.
  const unsigned int n;
  const unsigned int per_face;

  /// c, by mode.
  std::vector<double> factors;

  /// As CellPolymer::gradients().
  std::vector<Tensor<2, 3>> gradients;

  std::vector<Inflow> inflows;

  /// σ − σ beyond, by inflow, mode and coordinate.
  std::vector<double> jumps;

  /// By inflow, for those on a boundary that develops the polymer.
  std::map<unsigned int, EnteringPolymer> entering;

private:
  /// `point` is null unless the face is on the boundary.
  void add_face_point(unsigned int face_point, const BoundaryPoint *point,
                      ArrayView<const UpwindStencil::Entry> beyond, const FieldVector &neighbours);
};

/// The polymer of a Newtonian flow: σ = 2ηD for each mode. Collective.
template <int dim>
FieldVector viscous_polymer(const FlowState<dim> &state);
} // namespace slipflow::internal
