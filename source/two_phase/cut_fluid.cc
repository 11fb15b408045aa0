#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/schur_terms.h>
#include <slipflow/two_phase/cut_fluid.h>

namespace slipflow::internal
{
template <int dim>
CutFluid<dim>::CutFluid(const PhaseStep<dim> &step, const CutCell<dim> &cut,
                        const unsigned int phase, const FlowVector &solution)
    : step(step), cut(cut), phase(phase), model(step.cut.mesh.fluid(phase)),
      operating_point(step.points[phase]),
      velocities(cut.cell->velocities(solution.block(velocity_block))),
      offsets(cut.cell->velocities(step.past.offsets.block(velocity_block))),
      references(cut.cell->velocities(step.reference_velocity)), velocity_basis(model.degree),
      pressure_basis(model.degree - 1)
{
  for (const unsigned int place : cut.cell->pressures)
    pressures.push_back(solution.block(pressure_block).begin()[place]);
}

template <int dim>
void CutFluid<dim>::evaluate(const CutPoint<dim> &at, FlowPoint<dim> &point) const
{
  point.position = at.position;
  point.weight = at.weight;
  point.inverse_radius = model.is_axisymmetric && at.position[0] > 0 ? 1 / at.position[0] : 0;
  point.hydrostatic_pressure = model.hydrostatic_pressure(at.position);
  velocity_basis.move_to(at.unit_point);
  pressure_basis.move_to(at.unit_point);
  velocity_basis.shapes(at.inverse_jacobian, point.velocity_shapes, point.velocity_shape_gradients);
  pressure_basis.shapes(at.inverse_jacobian, point.pressure_shapes, point.pressure_shape_gradients);

  point.velocity = velocity_basis.value(velocities);
  point.past_momentum = model.density * velocity_basis.value(offsets);
  point.velocity_gradient = velocity_basis.gradient(velocities) * at.inverse_jacobian;
  point.excess_pressure = pressure_basis.value(pressures);
  point.excess_pressure_gradient = pressure_basis.gradient(pressures) * at.inverse_jacobian;
}

template <int dim>
void CutFluid<dim>::add_stress(FlowPoint<dim> &point) const
{
  const SymmetricTensor<2, dim> strain = symmetrize(point.velocity_gradient);
  point.tangent = operating_point.viscous_law(*model.rheology)
                      .tangent(strain, point.position, point.hoop_strain());
  point.extra_stress = 2 * point.tangent.viscosity * strain;
  point.extra_hoop_stress = 2 * point.tangent.viscosity * point.hoop_strain();
}

template <int dim>
std::pair<Tensor<1, dim>, Tensor<2, dim>> CutFluid<dim>::surplus(const FlowPoint<dim> &point) const
{
  std::pair result(point.velocity, point.velocity_gradient);
  for (unsigned int a = 0; a < references.size(); ++a)
  {
    result.first -= point.velocity_shapes[a] * references[a];
    result.second -= outer_product(references[a], point.velocity_shape_gradients[a]);
  }
  return result;
}

template <int dim>
void add_tested(const FlowPoint<dim> &point, const Integrand<dim> &integrand,
                Vector<double> &residual)
{
  const Tensor<1, dim> force = point.weight * integrand.force;
  const Tensor<2, dim> stress = point.weight * integrand.stress;
  for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
    add_block(residual, a,
              point.velocity_shapes[a] * force + stress * point.velocity_shape_gradients[a]);
  for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
    residual[point.n_velocity_unknowns() + c] +=
        point.weight * (integrand.source * point.pressure_shapes[c] +
                        integrand.flux * point.pressure_shape_gradients[c]);
}

template <int dim>
void add_pressure_products(const CutPoints<dim> &points, const unsigned int degree,
                           const double reaction, const double diffusion,
                           FullMatrix<double> &matrix)
{
  PointBasis<dim> basis(degree - 1);
  FlowPoint<dim> point;
  for (const CutPoint<dim> &at : points)
  {
    basis.move_to(at.unit_point);
    basis.shapes(at.inverse_jacobian, point.pressure_shapes, point.pressure_shape_gradients);
    point.weight = at.weight;
    add_pressure_terms(point, reaction, {}, diffusion, matrix);
  }
}

void OuterProducts::add_to(FullMatrix<double> &matrix) const
{
  if (!tests.empty())
    FullMatrix<double>(tests.size() / size, size, tests.data())
        .Tmmult(matrix, FullMatrix<double>(tests.size() / size, size, trials.data()), true);
}

template void add_pressure_products(const CutPoints<2> &, unsigned int, double, double,
                                    FullMatrix<double> &);
template void add_pressure_products(const CutPoints<3> &, unsigned int, double, double,
                                    FullMatrix<double> &);
template class CutFluid<2>;
template class CutFluid<3>;
template void add_tested(const FlowPoint<2> &, const Integrand<2> &, Vector<double> &);
template void add_tested(const FlowPoint<3> &, const Integrand<3> &, Vector<double> &);
} // namespace slipflow::internal
