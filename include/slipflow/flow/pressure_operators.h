#pragma once

#include <slipflow/flow/cell_flow.h>

// The cell matrices on the pressure space from which the Schur complement is approximated.
namespace slipflow::internal
{
namespace pressure_form
{
/// Add ∫ c p q over a point.
template <int dim>
void add_mass(const FlowPoint<dim> &point, const double coefficient, FullMatrix<double> &matrix)
{
  for (unsigned int i = 0; i < matrix.m(); ++i)
    for (unsigned int j = 0; j < matrix.n(); ++j)
      matrix(i, j) +=
          point.weight * coefficient * point.pressure_shapes[i] * point.pressure_shapes[j];
}

template <int dim>
FullMatrix<double> zero(const CellFlow<dim> &flow)
{
  return FullMatrix<double>(flow.interior[0].pressure_shapes.size());
}
} // namespace pressure_form

/// ∫ p q
template <int dim>
FullMatrix<double> pressure_mass(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = pressure_form::zero(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    pressure_form::add_mass(point, 1, matrix);
  return matrix;
}

/// ∫ ∇p·∇q, with p = 0 by penalty where the flux is free. A closed domain gets a weak penalty
/// on all its boundary, to keep the matrix regular.
template <int dim>
FullMatrix<double> pressure_laplacian(const CellFlow<dim> &flow)
{
  FullMatrix<double> matrix = pressure_form::zero(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = 0; j < matrix.n(); ++j)
        matrix(i, j) +=
            point.weight * point.pressure_shape_gradients[i] * point.pressure_shape_gradients[j];

  const double closed_penalty = flow.model.is_closed() ? 1e-8 : 0;
  const double open_penalty = 2. * flow.model.degree * flow.model.degree;
  for (const BoundaryPoint<dim> &point : flow.boundary)
    pressure_form::add_mass(
        point, (point.condition->held() == Held::all ? closed_penalty : open_penalty) / point.width,
        matrix);
  return matrix;
}

/// ∫ ρ (v·∇p) q, with the Robin term of Elman and Tuminaro where fluid enters.
template <int dim>
FullMatrix<double> pressure_transport(const CellFlow<dim> &flow)
{
  const double density = flow.operating_point.density;
  FullMatrix<double> matrix = pressure_form::zero(flow);
  for (const FlowPoint<dim> &point : flow.interior)
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (unsigned int j = 0; j < matrix.n(); ++j)
        matrix(i, j) += point.weight * density * point.pressure_shapes[i] *
                        (point.velocity * point.pressure_shape_gradients[j]);
  for (const BoundaryPoint<dim> &point : flow.boundary)
    pressure_form::add_mass(point, density * std::max(-point.normal_velocity(), 0.), matrix);
  return matrix;
}
} // namespace slipflow::internal
