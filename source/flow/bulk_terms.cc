#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stabilization.h>

namespace slipflow::internal
{
namespace
{
/// The part κ (A ⊗ B + B ⊗ A) of the stress tangent.
template <int dim>
void add_stiffening(const std::vector<FlowPoint<dim>> &points, FullMatrix<double> &jacobian)
{
  const unsigned int n_velocities = points[0].n_velocity_unknowns();
  FullMatrix<double> primal(points.size(), n_velocities);
  FullMatrix<double> dual = primal;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const FlowPoint<dim> &point = points[q];
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
    {
      const Tensor<1, dim> along = point.tangent.direction * point.velocity_shape_gradients[a];
      const Tensor<1, dim> along_dual =
          point.tangent.dual_direction * point.velocity_shape_gradients[a];
      for (unsigned int i = 0; i < dim; ++i)
      {
        primal(q, a * dim + i) = point.weight * point.tangent.stiffening * along[i];
        dual(q, a * dim + i) = along_dual[i];
      }
      const double hoop_strain = point.velocity_shapes[a] * point.inverse_radius;
      primal(q, a * dim) +=
          point.weight * point.tangent.stiffening * point.tangent.hoop_direction * hoop_strain;
      dual(q, a * dim) += point.tangent.hoop_dual_direction * hoop_strain;
    }
  }
  FullMatrix<double> product(n_velocities);
  primal.Tmmult(product, dual);
  for (unsigned int i = 0; i < n_velocities; ++i)
    for (unsigned int j = 0; j < n_velocities; ++j)
      jacobian(i, j) += product(i, j) + product(j, i);
}

/// ∫ 2η v_r w_r / r²
template <int dim>
void add_hoop_viscosity(const std::vector<FlowPoint<dim>> &points, FullMatrix<double> &jacobian)
{
  for (const FlowPoint<dim> &point : points)
  {
    const double factor =
        2 * point.weight * point.tangent.viscosity * point.inverse_radius * point.inverse_radius;
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
      for (unsigned int b = 0; b < point.velocity_shapes.size(); ++b)
        jacobian(a * dim, b * dim) += factor * point.velocity_shapes[a] * point.velocity_shapes[b];
  }
}
} // namespace

template <int dim>
void add_bulk_residual(const CellFlow<dim> &flow, Vector<double> &residual)
{
  const std::vector<Stabilizer<dim>> terms = stabilizers(flow);
  flow.integrate_interior(
      [&](const FlowPoint<dim> &point)
      {
        Integrand<dim> integrand{unbalanced_force(flow.model, flow.operating_point, point),
                                 point.extra_stress, 0, point.velocity};
        integrand.force[0] += point.extra_hoop_stress * point.inverse_radius;
        if (terms.empty())
          return integrand;
        const Stabilizer<dim> &own = terms[&point - flow.interior.data()];
        integrand.force += own.force(point);
        integrand.stress += own.stress(point);
        return integrand;
      },
      residual);
}

template <int dim>
void add_bulk_jacobian(const std::vector<FlowPoint<dim>> &points, const OperatingPoint &at,
                       FullMatrix<double> &jacobian)
{
  // Block (a, b) is ∫ (η ∇φ_a·∇φ_b + ρ φ_a v·∇φ_b) I + η ∇φ_b ⊗ ∇φ_a + φ_a φ_b (ρ ∇v + mass I).
  // Each sum over the points is a product of matrices with one row per point, left to BLAS.
  const unsigned int n_points = points.size();
  const unsigned int n_nodes = points[0].velocity_shapes.size();
  const bool has_inertia = at.has_inertia();
  const double density = at.density;
  constexpr unsigned int n_inertia_terms = dim * dim + 1;
  FullMatrix<double> gradients(n_points, n_nodes * dim);
  FullMatrix<double> weighted_gradients(n_points, n_nodes * dim);
  FullMatrix<double> weighted_shapes(n_points, n_nodes);
  FullMatrix<double> inertia_terms(n_points, n_nodes * n_inertia_terms);
  for (unsigned int q = 0; q < n_points; ++q)
  {
    const FlowPoint<dim> &point = points[q];
    for (unsigned int a = 0; a < n_nodes; ++a)
    {
      const double shape = point.velocity_shapes[a];
      const Tensor<1, dim> &gradient = point.velocity_shape_gradients[a];
      weighted_shapes(q, a) = point.weight * shape;
      inertia_terms(q, a * n_inertia_terms + dim * dim) =
          density * point.transport() * gradient + at.mass * shape;
      for (unsigned int i = 0; i < dim; ++i)
      {
        gradients(q, a * dim + i) = gradient[i];
        weighted_gradients(q, a * dim + i) = point.weight * point.tangent.viscosity * gradient[i];
        for (unsigned int j = 0; j < dim; ++j)
          inertia_terms(q, a * n_inertia_terms + i * dim + j) =
              density * shape * point.velocity_gradient[i][j];
      }
    }
    for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
      add_pressure_coupling(point, c, point.weight * point.pressure_shape_gradients[c], jacobian);
  }

  FullMatrix<double> viscous(n_nodes * dim);
  FullMatrix<double> inertia(n_nodes, n_nodes * n_inertia_terms);
  weighted_gradients.Tmmult(viscous, gradients);
  if (has_inertia)
    weighted_shapes.Tmmult(inertia, inertia_terms);

  for (unsigned int a = 0; a < n_nodes; ++a)
    for (unsigned int b = 0; b < n_nodes; ++b)
    {
      const double *const terms = &inertia(a, b * n_inertia_terms);
      for (unsigned int i = 0; i < dim; ++i)
      {
        double diagonal = terms[dim * dim];
        for (unsigned int j = 0; j < dim; ++j)
        {
          diagonal += viscous(a * dim + j, b * dim + j);
          jacobian(a * dim + i, b * dim + j) +=
              viscous(a * dim + j, b * dim + i) + terms[i * dim + j];
        }
        jacobian(a * dim + i, b * dim + i) += diagonal;
      }
    }
  if (std::any_of(points.begin(), points.end(),
                  [](const FlowPoint<dim> &point) { return point.inverse_radius > 0; }))
    add_hoop_viscosity(points, jacobian);
  if (at.rate_scale > 0)
    add_stiffening(points, jacobian);
}

template void add_bulk_residual(const CellFlow<2> &, Vector<double> &);
template void add_bulk_residual(const CellFlow<3> &, Vector<double> &);
template void add_bulk_jacobian(const std::vector<FlowPoint<2>> &, const OperatingPoint &,
                                FullMatrix<double> &);
template void add_bulk_jacobian(const std::vector<FlowPoint<3>> &, const OperatingPoint &,
                                FullMatrix<double> &);
} // namespace slipflow::internal
