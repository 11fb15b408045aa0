#pragma once

#include <slipflow/physics/cell_flow.h>

#include <deal.II/lac/full_matrix.h>

namespace slipflow::internal
{
/// Add reaction p q + (transport·∇p) q + diffusion ∇p·∇q at one point. The factors have its weight.
template <int dim>
void add_pressure_terms(const Shapes<dim> &shapes, const double reaction,
                        const Tensor<1, dim> &transport, const double diffusion,
                        FullMatrix<double> &matrix)
{
  const std::size_t n = shapes.size();
  // The factors of the test function's value and gradient, each for all trial functions.
  static thread_local std::vector<double> factors;
  factors.resize((dim + 1) * n);
  for (std::size_t j = 0; j < n; ++j)
  {
    factors[j] = reaction * shapes.values[j] + transport * shapes.gradients[j];
    for (unsigned int d = 0; d < dim; ++d)
      factors[(d + 1) * n + j] = diffusion * shapes.gradients[j][d];
  }
  const double *const trial = factors.data();
  for (unsigned int i = 0; i < n; ++i)
  {
    double *const row = &matrix(i, 0);
    const double value = shapes.values[i];
    const Tensor<1, 3> slope = in_dimension<3>(shapes.gradients[i]);
#pragma omp simd
    for (std::size_t j = 0; j < n; ++j)
      row[j] += value * trial[j];
    if (diffusion == 0)
      continue;
#pragma omp simd
    for (std::size_t j = 0; j < n; ++j)
      row[j] +=
          slope[0] * trial[n + j] + slope[1] * trial[2 * n + j] + slope[2] * trial[dim * n + j];
  }
}

/// A cell's matrices on the pressure, of which the approximations to the Schur complement are made.
template <int dim>
class PressureMatrices
{
public:
  /// It refers to the flow until the next call.
  void reinit(const CellFlow<dim> &new_flow);

  /// ∫ p q / η
  FullMatrix<double> mass() const;
  /// ∫ ∇p·∇q, with p = 0 by penalty where the flux is free.
  FullMatrix<double> laplacian() const;
  /// ∫ ρ (u·∇p) q / η, with a Robin term where fluid enters.
  FullMatrix<double> transport() const;

  /// By quadrature point, a factor of the last two. reinit() sets it to 1.
  std::vector<double> permeabilities;

private:
  const CellFlow<dim> *flow = nullptr;
  /// At the points of the cell, then at those of the boundary.
  std::vector<Shapes<dim>> shapes;
};
} // namespace slipflow::internal
