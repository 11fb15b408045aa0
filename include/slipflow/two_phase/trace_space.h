#pragma once

#include <slipflow/two_phase/kink.h>

#include <deal.II/lac/diagonal_matrix.h>

namespace slipflow::internal
{
/// The curvature with which surface tension acts.
struct Curvature
{
  /// κ at the nodes of the cut cells, with ghost entries.
  FieldVector nodal;
  /// κ̃ by cut cell.
  std::vector<double> means;
};

/// The level set's functions ψ on the interface Γ: the ways in which that can move.
///
/// Lowering the level set by ψ moves Γ by ψ m, where m interpolates ∇φ / |∇φ|². The force and the
/// motion both use the inner product
///
///     (a, b) = ∫_Γ m·n a b + β ∫_line m·n a b + σ ∫_cut cells (n·∇a)(n·∇b).
///
/// So surface tension does just the work by which the area falls, and an interface of least area
/// has a constant κ, which the pressure balances exactly. The Laplace–Beltrami form ∫ div_Γ w would
/// go on pushing at ripples that the level set cannot follow.
template <int dim>
class TraceSpace
{
public:
  /// It refers to `cut`. All functions are collective, unless they say otherwise.
  explicit TraceSpace(const CutMesh<dim> &cut);

  /// κ, for which ∫_Γ m·n κ ψ + ∫_line m·n λ ψ is the growth of the area, but for that along the
  /// boundary. λ = β (κ − κ̃) keeps κ at the line near its local mean κ̃.
  Curvature curvature() const;

  /// λ at a point of a cell's line. Not collective.
  double line_surplus(const Curvature &curvature, const CutCell<dim> &cell,
                      const CutFace<dim> &face, const CutPoint<dim> &point) const;

  /// Change a velocity at the nodes of the cut cells, so that it moves the level set by the
  /// projection of `flow`·∇φ. It has its ghost entries, before and after.
  void match_motion(FieldVector &velocity, const KinkedVelocity<dim> &flow) const;

  /// (V·∇φ) m at the nodes of the cut cells: the part of a velocity V that moves the level set.
  /// Both have their ghost entries.
  FieldVector normal_part(const FieldVector &velocity) const;

  /// The product with the inner product's matrix.
  void vmult(FieldVector &result, const FieldVector &vector) const;

  const CutMesh<dim> &cut;

private:
  void find_directions();
  FullMatrix<double> cell_matrix(const CutCell<dim> &cell) const;

  /// m·n, kept positive.
  double density(const std::vector<Tensor<1, dim>> &cell_directions,
                 const CutPoint<dim> &point) const;

  /// β, which is 0 on an open boundary.
  double line_width(const CutCell<dim> &cell, const CutFace<dim> &face) const;

  /// For each ψ, ∫_Γ div_Γ(ψ m) − ∫_line ψ m·ν with the conormal ν.
  FieldVector area_derivative() const;

  /// By cut cell, the mean of `value(cell, point)` over the interface in and beside it.
  template <typename Value>
  std::vector<double> local_means(const Value &value) const;

  /// From the guess in `solution`, which gets its ghost entries. `load` is not yet condensed.
  void solve(FieldVector &solution, FieldVector &load, double tolerance) const;

  /// ∇φ as the mean over the cut cells at a node, and m, with ghost entries.
  FieldVector gradients;
  FieldVector directions;
  std::vector<FullMatrix<double>> matrices;
  DiagonalMatrix<FieldVector> jacobi;
  mutable FieldVector whole;
  mutable PointBasis<dim> basis;
  mutable Shapes<dim> shapes;
};
} // namespace slipflow::internal
