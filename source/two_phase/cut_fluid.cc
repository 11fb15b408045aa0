#include <slipflow/operators/pressure_matrices.h>
#include <slipflow/physics/residuals.h>
#include <slipflow/two_phase/cut_fluid.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
template <int dim>
Integrand velocity_jet(const Shapes<dim> &shapes, const std::vector<Tensor<1, dim>> &nodal,
                       const Tensor<1, 2> &hoop_curvature)
{
  const auto [value, gradient] = combine(shapes, nodal);
  Integrand jet{in_dimension<3>(value), in_dimension<3>(gradient), 0, {}};
  if (hoop_curvature[0] > 0)
    set_hoop_gradient(jet.velocity, hoop_curvature, jet.gradient);
  return jet;
}
} // namespace

template <int dim>
CutFluid<dim>::CutFluid(const PhaseStep<dim> &step, const CutCell<dim> &cut,
                        const unsigned int phase, const FlowState<dim> &state,
                        const FieldVector &amplitudes)
    : step(step), cut(cut), phase(phase), model(state.model),
      operating_point(state.operating_point), history(*state.history),
      velocities(step.velocity(state.solution.block(velocity_block), amplitudes).coefficients(cut)),
      offsets(cut.cell->velocities(history.offsets)),
      references(cut.cell->velocities(step.normal_reference)),
      basis(step.velocity(state.solution.block(velocity_block), amplitudes).basis(cut))
{
  for (const EarlierKink &kink : step.earlier_kinks)
    earlier_kinks.emplace_back(*cut.cell, model.degree, kink.amplitudes, kink.level_set);
  for (const unsigned int node : cut.cell->pressures)
    pressures.push_back(state.solution.block(pressure_block).local_element(node));

  FlowPoint middle;
  middle.position = in_space(cut.whole[cut.whole.size() / 2].position);
  viscosity =
      operating_point.viscosity * model.viscosity_ratio(middle.position, operating_point.time);
  reaction = operating_point.mass + resistance(middle, {model, operating_point, model.degree});
}

template <int dim>
void CutFluid<dim>::evaluate(const CutPoint<dim> &at, FlowPoint &point)
{
  point.position = in_space(at.position);
  point.weight = at.weight;
  point.viscosity_ratio = model.viscosity_ratio(point.position, operating_point.time);
  point.inverse_jacobian = in_dimension<3>(at.inverse_jacobian);
  point.hoop_curvature[0] = model.is_axisymmetric && at.position[0] > 0 ? 1 / at.position[0] : 0;
  point.hydrostatic_pressure = model.hydrostatic_pressure(at.position);

  move_to(at);
  const Integrand jet = velocity_jet(shapes[velocity_block], velocities, point.hoop_curvature);
  point.velocity = jet.velocity;
  point.velocity_gradient = jet.gradient;
  const auto &[values, gradients] = shapes[pressure_block];
  point.excess_pressure =
      std::inner_product(pressures.begin(), pressures.end(), values.begin(), 0.);
  point.excess_pressure_gradient = in_dimension<3>(
      std::inner_product(pressures.begin(), pressures.end(), gradients.begin(), Tensor<1, dim>()));
}

template <int dim>
void CutFluid<dim>::add_history(const CutPoint<dim> &at, FlowPoint &point)
{
  if (model.density == 0)
    return;
  Tensor<1, dim> offset = std::inner_product(
      offsets.begin(), offsets.end(), shapes[velocity_block].values.begin(), Tensor<1, dim>());
  for (unsigned int level = 0; level < earlier_kinks.size(); ++level)
    offset += step.earlier_kinks[level].weight * earlier_kinks[level].value(at.unit_point);
  point.momentum_history = model.density * in_dimension<3>(offset);
}

template <int dim>
Integrand CutFluid<dim>::surplus(const FlowPoint &point) const
{
  const Integrand reference =
      velocity_jet(shapes[velocity_block], references, point.hoop_curvature);
  return {point.velocity - reference.velocity, point.velocity_gradient - reference.gradient, 0, {}};
}

template <int dim>
void add_pressure_products(const CutPoints<dim> &points, const unsigned int degree,
                           const double reaction, const double diffusion,
                           FullMatrix<double> &matrix)
{
  PointBasis<dim> basis(degree - 1);
  Shapes<dim> shapes;
  for (const CutPoint<dim> &at : points)
  {
    basis.move_to(at.unit_point);
    basis.shapes(at.inverse_jacobian, shapes);
    add_pressure_terms(shapes, at.weight * reaction, {}, at.weight * diffusion, matrix);
  }
}

template class CutFluid<2>;
template class CutFluid<3>;
SLIPFLOW_INSTANTIATE(add_pressure_products);
} // namespace slipflow::internal
