#pragma once

#include <slipflow/operators/linearization.h>
#include <slipflow/physics/cell_flow.h>
#include <slipflow/physics/plane_section.h>

namespace slipflow::internal
{
/// One face of a plane section, as the cross-section of a straight cell along which nothing
/// changes. Its points and its rim have the terms of that cell's points and walls. So where the
/// domain goes on straight, its own discrete flow is the section's.
///
/// The unknowns are the speeds in some `directions` at each node: inward, and any swirl.
class SectionFace
{
public:
  /// `flow` is on the face's cell.
  template <int dim>
  SectionFace(const CellFlow<dim> &flow, unsigned int face, const PlaneSection<dim> &section,
              std::vector<Tensor<1, 3>> directions);

  /// Take the data of an operating point. `pressure` is what wall laws see of the unknown pressure.
  void impose(const OperatingPoint &point, const BdfHistory *history, double pressure);

  /// The momentum equation without the pressure's gradient. Throws a LawError.
  Vector<double> residual(const Vector<double> &speeds);

  /// Its derivative at the last residual(). `number` tells the faces apart.
  FullMatrix<double> jacobian(unsigned int number, Linearization &linearization);

  /// For each node: ∫ φ, ∫ φ² and ∫ |∇φ|².
  std::vector<Tensor<1, 3>> node_integrals() const;

  /// At the Gauss points.
  std::vector<Tensor<1, 3>> velocities(const Vector<double> &speeds) const;

  const CellId cell;
  const unsigned int face;
  /// The local numbers of its velocity nodes.
  LocalIndices nodes;
  /// The local numbers of its cell's pressure nodes, with the integrals of their shape functions.
  std::vector<std::pair<unsigned int, double>> pressure_weights;

private:
  template <int dim>
  void add_shapes(const TensorQuadrature<dim> &quadrature, unsigned int q, const FlowPoint &point,
                  const Tensor<1, 3> &normal);

  template <int dim>
  void add_rim(const CellFlow<dim> &flow, unsigned int side, unsigned int boundary,
               const Tensor<1, 3> &normal);

  unsigned int n_unknowns() const { return nodes.size() * directions.size(); }
  const FlowPoint &point_at(unsigned int q) const
  {
    return q < interior.size() ? interior[q] : rim[q - interior.size()];
  }

  /// The shape function of an unknown at a point, where those of the rim come last.
  Integrand shape(unsigned int q, unsigned int unknown) const;

  /// Add the integral of `factors` times each shape function.
  void test(const std::vector<Integrand> &factors, double *result) const;

  const FlowModel &model;
  unsigned int degree;
  std::vector<Tensor<1, 3>> directions;
  OperatingPoint at;
  std::vector<FlowPoint> interior;
  std::vector<BoundaryPoint> rim;

  /// An elastic polymer's modes, and for each interior point its unknowns and what it remembers.
  std::vector<Mode> modes;
  std::vector<double> polymer;
  std::vector<WallMemory> memories;
  /// For each point of the rim, the nearest one of its wall in the cell, whose memory it shares.
  std::vector<std::optional<unsigned int>> wall_points;
  /// By point and node: the value, and the gradient within the section.
  std::vector<std::pair<double, Tensor<1, 3>>> shapes;
};
} // namespace slipflow::internal
