#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>

namespace slipflow::internal
{
template <int dim>
void add_bulk_residual(const CellFlow<dim> &flow, Vector<double> &residual)
{
  for (const FlowPoint<dim> &point : flow.interior)
  {
    const Tensor<2, dim> stress = point.weight * point.extra_stress;
    const Tensor<1, dim> force =
        point.weight * (flow.operating_point.density * point.velocity_gradient * point.velocity +
                        point.excess_pressure_gradient -
                        in_dimension<dim>(flow.model.body_force.vector(in_space(point.position))));
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
      add_block(residual, a,
                stress * point.velocity_shape_gradients[a] + point.velocity_shapes[a] * force);
    for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
      residual[point.n_velocity_unknowns() + c] +=
          point.weight * point.pressure_shape_gradients[c] * point.velocity;
  }
}

template <int dim>
void add_bulk_jacobian(const CellFlow<dim> &flow, FullMatrix<double> &jacobian)
{
  const double density = flow.operating_point.density;
  for (const FlowPoint<dim> &point : flow.interior)
  {
    const unsigned int n_nodes = point.velocity_shapes.size();
    for (unsigned int a = 0; a < n_nodes; ++a)
    {
      // Block (a, b) is (μ ∇φ_a·∇φ_b + ρ φ_a v·∇φ_b) I + μ ∇φ_b ⊗ ∇φ_a + ρ φ_a φ_b ∇v.
      const double mass = point.weight * density * point.velocity_shapes[a];
      const Tensor<1, dim> viscous =
          point.weight * flow.model.viscosity * point.velocity_shape_gradients[a];
      const Tensor<1, dim> transport = viscous + mass * point.velocity;
      const Tensor<2, dim> reaction = mass * point.velocity_gradient;
      for (unsigned int b = 0; b < n_nodes; ++b)
      {
        const Tensor<1, dim> &gradient = point.velocity_shape_gradients[b];
        Tensor<2, dim> block =
            outer_product(gradient, viscous) + point.velocity_shapes[b] * reaction;
        const double diagonal = transport * gradient;
        for (unsigned int i = 0; i < dim; ++i)
          block[i][i] += diagonal;
        add_block(jacobian, a, b, block);
      }
    }
    for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
      add_pressure_coupling(point, c, point.weight * point.pressure_shape_gradients[c], jacobian);
  }
}

template void add_bulk_residual(const CellFlow<2> &, Vector<double> &);
template void add_bulk_residual(const CellFlow<3> &, Vector<double> &);
template void add_bulk_jacobian(const CellFlow<2> &, FullMatrix<double> &);
template void add_bulk_jacobian(const CellFlow<3> &, FullMatrix<double> &);
} // namespace slipflow::internal
