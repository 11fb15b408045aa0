
#include <slipflow/fe/local_blocks.h>
#include <slipflow/two_phase/interface_terms.h>
#include <slipflow/two_phase/line_forces.h>

#include <numeric>

namespace slipflow::internal
{
namespace
{
/// Add a term that is linear in `jet`. `state(form)` states it as a bilinear form.
template <int dim, typename Statement>
void add_linear_term(const CutFluid<dim> &fluid, const FlowPoint &point, const Integrand &jet,
                     const Statement &state, PointAssembly<dim> &assembly)
{
  const auto product = [&](const Integrand &source)
  {
    Integrand result;
    terms::Form<false, Integrand> form{source, result};
    state(form);
    return result;
  };
  assembly.add_residual(fluid.shapes, point, product(jet));
  assembly.add_derivative(fluid.shapes, point, product);
}

template <int dim>
void add_sliver_stabilization(const CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  constexpr double delta = 0.015;
  const double width = fluid.cut.cell->width;
  // As much as viscosity, inertia and drag together resist a flow across the cell.
  const double viscosity = fluid.viscosity + fluid.reaction * width * width / 20;
  FullMatrix<double> matrix(fluid.pressures.size());
  add_pressure_products(fluid.cut.fluids[1 - fluid.phase], fluid.model.degree, 0,
                        delta * width * width / viscosity, matrix);

  const unsigned int first = assembly.n_velocities;
  for (unsigned int i = 0; i < matrix.m(); ++i)
    for (unsigned int j = 0; j < matrix.n(); ++j)
      assembly.residual[first + i] -= matrix(i, j) * fluid.pressures[j];
  if (assembly.has_jacobian)
    assembly.jacobian.add(matrix, -1., first, first);
}

template <int dim>
void add_surface_tension(CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  const PhaseStep<dim> &step = fluid.step;
  const double tension = step.settings.capillarity.surface_tension;
  const Tensor<1, 3> buoyancy =
      (fluid.model.density - fluid.model.surrounding->density) * fluid.model.gravity;
  const std::vector<double> curvatures = fluid.cut.cell->level_set(step.curvature.nodal);
  FlowPoint point;
  for (const CutPoint<dim> &at : fluid.cut.interface)
  {
    fluid.evaluate(at, point);
    const Tensor<1, 3> normal = in_dimension<3>(at.normal);
    const Tensor<2, 3> along = tangential_projector(normal);
    const double pull =
        tension * std::inner_product(curvatures.begin(), curvatures.end(),
                                     fluid.shapes[velocity_block].values.begin(), 0.);
    assembly.add_residual(fluid.shapes, point, {pull * normal, {}, 0, {}});

    const Tensor<2, 3> curvature = in_dimension<3>(at.curvature);
    const double weight = step.length * std::abs(buoyancy * normal);
    const double stiffness = step.length * tension;
    add_linear_term(
        fluid, point, fluid.surplus(point),
        [&](auto &form)
        {
          using namespace terms;
          form.add(normal * w, weight * (normal * dv));
          form.add(along * (normal * grad_w) + curvature * w,
                   stiffness * (along * (normal * grad_dv) + curvature * dv));
        },
        assembly);
  }
}

/// Nitsche's method lets a little flow through the wall, which would move a pinned line that meets
/// it at a slant. The fluid has been evaluated at `point`.
template <int dim>
void add_line_sealing(const CutFluid<dim> &fluid, const CutFace<dim> &face, const CutPoint<dim> &at,
                      const FlowPoint &point, PointAssembly<dim> &assembly)
{
  const PhaseStep<dim> &step = fluid.step;
  const double penalty =
      1e3 * (std::max(step.points[0].viscosity, step.points[1].viscosity) +
             step.settings.capillarity.surface_tension * step.length / fluid.cut.cell->width);
  const Tensor<1, 3> normal = in_dimension<3>(at.wall_normal);
  const Tensor<1, 3> wall =
      in_dimension<3>(face.condition->wall_velocity(at.position, step.points[0].time));
  add_linear_term(
      fluid, point, {point.velocity - wall, {}, 0, {}},
      [&](auto &form) { form.add(normal * terms::w, penalty * (normal * terms::dv)); }, assembly);
}

template <int dim>
void add_line_forces(CutFluid<dim> &fluid, PointAssembly<dim> &assembly,
                     LineTangents<dim> &tangents)
{
  FlowPoint point;
  for (const CutFace<dim> &face : fluid.cut.faces)
    for (const CutPoint<dim> &at : face.line)
    {
      fluid.evaluate(at, point);
      const LineForce<dim> line(fluid.step, fluid.cut, face, at);
      if (line.has_hysteresis())
        add_line_sealing(fluid, face, at, point, assembly);
      const Tensor<1, dim> velocity = in_dimension<dim>(point.velocity);
      assembly.add_residual(fluid.shapes, point,
                            {-in_dimension<3>(line.force(velocity)), {}, 0, {}});
      const Tensor<1, 3> direction = in_dimension<3>(line.direction);
      const double damping = assembly.has_jacobian ? line.damping(velocity, tangents[&at]) : 0;
      assembly.add_derivative(
          fluid.shapes, point,
          [&](const Integrand &variation) {
            return Integrand{damping * (direction * variation.velocity) * direction, {}, 0, {}};
          });
    }
}

template <int dim>
void add_ripple_damping(CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  const PhaseCell<dim> &cell = *fluid.cut.cell;
  const double tension = fluid.step.settings.capillarity.surface_tension;
  // A small part of what damps a capillary wave of the cell's length within its period.
  const double viscosity = 0.03 * std::sqrt(fluid.model.density * tension * cell.width);
  if (viscosity == 0)
    return;
  const unsigned int n = fluid.velocities.size();
  const CutPoints<dim> &points = fluid.cut.whole;
  FullMatrix<double> gradients(dim * points.size(), n);
  std::vector<Tensor<1, dim>> means(n);
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    fluid.move_to(points[q]);
    for (unsigned int a = 0; a < n; ++a)
    {
      const Tensor<1, dim> &gradient = fluid.shapes[velocity_block].gradients[a];
      means[a] += points[q].weight / cell.volume * gradient;
      for (unsigned int d = 0; d < dim; ++d)
        gradients(dim * q + d, a) = std::sqrt(points[q].weight) * gradient[d];
    }
  }
  FullMatrix<double> matrix(n);
  gradients.Tmmult(matrix, gradients);
  for (unsigned int a = 0; a < n; ++a)
    for (unsigned int b = 0; b < n; ++b)
    {
      const double entry = viscosity * (matrix(a, b) - cell.volume * (means[a] * means[b]));
      add_block(assembly.residual, a, entry * fluid.velocities[b]);
      if (assembly.has_jacobian)
        add_block(assembly.jacobian, a, b, entry * identity<dim>());
    }
}

/// A kink on a sliver has next to no equation.
template <int dim>
void add_kink_regularization(const CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  const PhaseCell<dim> &cell = *fluid.cut.cell;
  const double stiffness =
      1e-7 * cell.volume * std::min(fluid.step.points[0].viscosity, fluid.step.points[1].viscosity);
  for (unsigned int a = cell.nodes.size(); a < fluid.velocities.size(); ++a)
  {
    add_block(assembly.residual, a, stiffness * fluid.velocities[a]);
    if (assembly.has_jacobian)
      add_block(assembly.jacobian, a, a, stiffness * identity<dim>());
  }
}
} // namespace

template <int dim>
void add_interface_pressure(CutFluid<dim> &fluid, PointAssembly<dim> &assembly)
{
  FlowPoint point;
  for (const CutPoint<dim> &at : fluid.cut.interface)
  {
    fluid.evaluate(at, point);
    const Tensor<1, 3> inward = in_dimension<3>(fluid.phase == 0 ? -at.normal : at.normal);
    add_linear_term(
        fluid, point, {point.velocity, {}, point.pressure(), {}},
        [&](auto &form)
        {
          form.add(terms::w, inward * terms::dp);
          form.add(terms::q, inward * terms::dv);
        },
        assembly);
  }
  add_sliver_stabilization(fluid, assembly);
  add_ripple_damping(fluid, assembly);
}

template <int dim>
void add_capillary_terms(CutFluid<dim> &fluid, PointAssembly<dim> &assembly,
                         LineTangents<dim> &tangents)
{
  AssertDimension(fluid.phase, 0);
  add_surface_tension(fluid, assembly);
  add_line_forces(fluid, assembly, tangents);

  add_kink_regularization(fluid, assembly);
}

SLIPFLOW_INSTANTIATE(add_interface_pressure);
SLIPFLOW_INSTANTIATE(add_capillary_terms);
} // namespace slipflow::internal
