#pragma once

#include <slipflow/flow/flow_point.h>
#include <slipflow/flow/grids.h>

#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
/// The factors of the test functions at a point: force·w + stress:∇w + source q + flux·∇q.
template <int dim>
struct Integrand
{
  Tensor<1, dim> force;
  Tensor<2, dim> stress;
  double source = 0;
  Tensor<1, dim> flux;
};

/// A cell's position, velocity and pressure as polynomials.
template <int dim>
class CellFields
{
public:
  /// Set their values and gradients, and the weight, at the points of a grid.
  template <typename AnyPoint>
  void evaluate(const Grid<dim> &grid, AnyPoint *const points)
  {
    position.evaluate(grid.tables(&LineBases::position));
    velocity.evaluate(grid.tables(&LineBases::velocity));
    pressure.evaluate(grid.tables(&LineBases::pressure));
    set_weights(grid);
    for (unsigned int q = 0; q < weights.size(); ++q)
      fill(q, points[q]);
  }

  /// Add the integral of `integrand(point)` over a grid's points to a cell vector.
  template <typename AnyPoint, typename Function>
  void integrate(const Grid<dim> &grid, const AnyPoint *const points, const Function &integrand,
                 Vector<double> &local)
  {
    tested_velocity.jets.resize(grid.size());
    tested_pressure.jets.resize(grid.size());
    for (unsigned int q = 0; q < tested_velocity.jets.size(); ++q)
      submit(q, points[q], integrand(points[q]));
    add_submitted(grid, local);
  }

  bool is_axisymmetric = false;
  /// The positions are relative to this, which keeps round-off out of their differences.
  Point<dim> origin;
  /// Their `nodal` values define the fields.
  TensorProduct<dim, Tensor<1, dim>> position;
  TensorProduct<dim, Tensor<1, dim>> velocity;
  TensorProduct<dim, double> pressure;

private:
  void set_weights(const Grid<dim> &grid);
  void fill(unsigned int q, FlowPoint<dim> &point) const;
  void submit(unsigned int q, const FlowPoint<dim> &point, const Integrand<dim> &integrand);
  void add_submitted(const Grid<dim> &grid, Vector<double> &local);

  std::vector<double> weights;
  TensorProduct<dim, Tensor<1, dim>> tested_velocity;
  TensorProduct<dim, double> tested_pressure;
};
} // namespace slipflow::internal
