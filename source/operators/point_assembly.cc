#include <slipflow/base/linear_algebra.h>
#include <slipflow/operators/point_assembly.h>

namespace slipflow::internal
{
template <int dim>
PointAssembly<dim>::PointAssembly(const std::array<unsigned int, 2> &n_nodes,
                                  const bool has_jacobian)
    : has_jacobian(has_jacobian), n_velocities(dim * n_nodes[velocity_block]),
      residual(n_velocities + n_nodes[pressure_block]),
      jacobian(has_jacobian ? residual.size() : 0), n_nodes(n_nodes)
{
}

template <int dim>
Integrand PointAssembly<dim>::unit_variation(const FlowPoint &point, const unsigned int slot)
{
  const unsigned int field = slot / (dim + 1);
  const unsigned int derivative = slot % (dim + 1);
  Integrand jet;
  if (derivative == 0)
    (field < dim ? jet.velocity[field] : jet.pressure) = 1;
  else
    (field < dim ? jet.gradient[field] : jet.pressure_gradient)[derivative - 1] = 1;
  if (point.hoop_curvature != Tensor<1, 2>())
    set_hoop_gradient(jet.velocity, point.hoop_curvature, jet.gradient);
  return jet;
}

template <int dim>
typename PointAssembly<dim>::Slots PointAssembly<dim>::weighted_slots(const FlowPoint &point,
                                                                      const Integrand &integrand)
{
  const Tensor<1, 3> force =
      integrand.velocity + hoop_force(integrand.gradient, point.hoop_curvature);
  Slots slots;
  for (unsigned int field = 0; field <= dim; ++field)
  {
    slots[field * (dim + 1)] = point.weight * (field < dim ? force[field] : integrand.pressure);
    for (unsigned int d = 0; d < dim; ++d)
      slots[field * (dim + 1) + 1 + d] =
          point.weight * (field < dim ? integrand.gradient[field] : integrand.pressure_gradient)[d];
  }
  return slots;
}

template <int dim>
void PointAssembly<dim>::add_residual(const FlowShapes<dim> &shapes, const FlowPoint &point,
                                      const Integrand &integrand)
{
  const Slots slots = weighted_slots(point, integrand);
  for (unsigned int field = 0; field <= dim; ++field)
  {
    const Shapes<dim> &own = shapes[field / dim];
    const double *const factor = &slots[field * (dim + 1)];
    double *const rows = residual.begin() + (field < dim ? field : n_velocities);
    for (unsigned int a = 0; a < own.size(); ++a)
    {
      double sum = factor[0] * own.values[a];
      for (unsigned int d = 0; d < dim; ++d)
        sum += factor[1 + d] * own.gradients[a][d];
      rows[field < dim ? dim * a : a] += sum;
    }
  }
}

template <int dim>
void PointAssembly<dim>::add_rows(const FlowShapes<dim> &shapes,
                                  const std::array<Slots, n_slots> &responses)
{
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    tests[block].insert(tests[block].end(), shapes[block].values.begin(),
                        shapes[block].values.end());
    for (unsigned int d = 0; d < dim; ++d)
      for (const Tensor<1, dim> &gradient : shapes[block].gradients)
        tests[block].push_back(gradient[d]);
  }

  // Within a row of factors, the unknowns are ordered by field, then by node.
  for (unsigned int derivative = 0; derivative <= dim; ++derivative)
    for (unsigned int field = 0; field <= dim; ++field)
    {
      std::vector<double> &rows = factors[field / dim];
      rows.resize(rows.size() + residual.size());
      double *row = &rows[rows.size() - residual.size()];
      for (unsigned int trial = 0; trial <= dim; ++trial)
      {
        const unsigned int n = n_nodes[trial / dim];
        const double *const table = &tests[trial / dim][tests[trial / dim].size() - (dim + 1) * n];
        for (unsigned int by = 0; by <= dim; ++by)
          if (const double factor =
                  responses[trial * (dim + 1) + by][field * (dim + 1) + derivative];
              factor != 0)
            for (unsigned int b = 0; b < n; ++b)
              row[b] += factor * table[by * n + b];
        row += n;
      }
    }
}

template <int dim>
void PointAssembly<dim>::finish()
{
  const unsigned int size = residual.size();
  for (const unsigned int block : {velocity_block, pressure_block})
  {
    const unsigned int n_rows = tests[block].size() / n_nodes[block];
    const unsigned int n_components = block == velocity_block ? dim : 1;
    if (n_rows == 0)
      continue;
    FullMatrix<double> product(n_nodes[block], n_components * size);
    FullMatrix<double>(n_rows, n_nodes[block], tests[block].data())
        .Tmmult(product, FullMatrix<double>(n_rows, product.n(), factors[block].data()));
    for (unsigned int row = 0; row < n_components * n_nodes[block]; ++row)
    {
      const double *const by_field = &product(row / n_components, row % n_components * size);
      for (unsigned int column = 0; column < size; ++column)
        jacobian(block * n_velocities + row, column) +=
            by_field[column < n_velocities ? column % dim * n_nodes[velocity_block] + column / dim
                                           : column];
    }
    tests[block].clear();
    factors[block].clear();
  }
}

template class PointAssembly<2>;
template class PointAssembly<3>;
} // namespace slipflow::internal
