#include <slipflow/flow/bulk_terms.h>
#include <slipflow/flow/local_blocks.h>
#include <slipflow/two_phase/cut_boundary.h>
#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/line_forces.h>

namespace slipflow::internal
{
namespace
{
/// The matrix of the term with δ, without its sign.
template <int dim>
FullMatrix<double> sliver_stabilization(const PhaseStep<dim> &step, const CutCell<dim> &cut,
                                        const unsigned int phase)
{
  constexpr double delta = 0.015;
  const double width = cut.cell->width;
  // As much as viscosity and inertia together resist a flow across the cell.
  const double viscosity =
      step.points[phase].viscosity + step.points[phase].mass * width * width / 20;
  FullMatrix<double> matrix(cut.cell->pressures.size());
  add_pressure_products(cut.fluids[1 - phase], step.cut.mesh.model.degree, 0,
                        delta * width * width / viscosity, matrix);
  return matrix;
}

template <int dim>
void add_cut_bulk(const CutFluid<dim> &fluid, Vector<double> &residual,
                  FullMatrix<double> *const jacobian)
{
  const CutPoints<dim> &rule = fluid.cut.fluids[fluid.phase];
  std::vector<FlowPoint<dim>> points(jacobian != nullptr ? rule.size() : 1);
  for (unsigned int q = 0; q < rule.size(); ++q)
  {
    FlowPoint<dim> &point = points[q % points.size()];
    fluid.evaluate(rule[q], point);
    fluid.add_stress(point);
    Integrand<dim> integrand{unbalanced_force(fluid.model, fluid.operating_point, point),
                             point.extra_stress, 0, point.velocity};
    integrand.force[0] += point.extra_hoop_stress * point.inverse_radius;
    add_tested(point, integrand, residual);
  }
  const FullMatrix<double> stabilization = sliver_stabilization(fluid.step, fluid.cut, fluid.phase);
  const unsigned int first = fluid.n_velocities();
  for (unsigned int i = 0; i < stabilization.m(); ++i)
    for (unsigned int j = 0; j < stabilization.n(); ++j)
      residual[first + i] -= stabilization(i, j) * fluid.pressures[j];
  if (jacobian == nullptr)
    return;
  add_bulk_jacobian(points, fluid.operating_point, *jacobian);
  jacobian->add(stabilization, -1., first, first);
}

template <int dim>
void add_interface_pressure(const CutFluid<dim> &fluid, Vector<double> &residual,
                            FullMatrix<double> *const jacobian)
{
  FlowPoint<dim> point;
  for (const CutPoint<dim> &at : fluid.cut.interface)
  {
    fluid.evaluate(at, point);
    const Tensor<1, dim> inward = fluid.phase == 0 ? -at.normal : at.normal;
    add_tested<dim>(point, {point.pressure() * inward, {}, point.velocity * inward, {}}, residual);
    for (unsigned int c = 0; jacobian != nullptr && c < point.pressure_shapes.size(); ++c)
      add_pressure_coupling(point, c, point.weight * point.pressure_shapes[c] * inward, *jacobian);
  }
}

/// Add the derivative of factor · L(v) L(w), where L(v) = `by_value`·v + `direction`·(∇v)
/// `by_slope`.
template <int dim>
void add_square(const FlowPoint<dim> &point, const double factor, const Tensor<1, dim> &by_value,
                OuterProducts &products, const Tensor<1, dim> &direction = {},
                const Tensor<1, dim> &by_slope = {})
{
  products.extend(1);
  for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
  {
    const Tensor<1, dim> row = point.velocity_shapes[a] * by_value +
                               (point.velocity_shape_gradients[a] * by_slope) * direction;
    for (unsigned int i = 0; i < dim; ++i)
    {
      products.trial(0, a * dim + i) = row[i];
      products.test(0, a * dim + i) = point.weight * factor * row[i];
    }
  }
}

template <int dim>
void add_surface_tension(const CutFluid<dim> &fluid, Vector<double> &residual,
                         OuterProducts *const products)
{
  const PhaseStep<dim> &step = fluid.step;
  const double tension = step.settings.capillarity.surface_tension;
  const Tensor<1, dim> buoyancy =
      (fluid.model.density - fluid.model.surrounding->density) * fluid.model.gravity;
  FlowPoint<dim> point;
  for (const CutPoint<dim> &at : fluid.cut.interface)
  {
    fluid.evaluate(at, point);
    const Tensor<2, dim> along = tangential_projector(at.normal);
    const double weight = step.length * std::abs(buoyancy * at.normal);
    const auto [surplus, surplus_gradient] = fluid.surplus(point);
    const Tensor<1, dim> pull =
        tension * step.length * (at.normal * surplus_gradient * along + at.curvature * surplus);
    Integrand<dim> integrand{weight * (surplus * at.normal) * at.normal + at.curvature * pull,
                             tension * along + outer_product(at.normal, pull),
                             0,
                             {}};
    integrand.force[0] += tension * point.inverse_radius;
    add_tested(point, integrand, residual);
    if (products == nullptr)
      continue;
    add_square(point, weight, at.normal, *products);
    for (unsigned int d = 0; d < dim; ++d)
      add_square(point, tension * step.length, at.curvature[d], *products, at.normal, along[d]);
  }
}

template <int dim>
void add_line_forces(const CutFluid<dim> &fluid, Vector<double> &residual,
                     OuterProducts *const products)
{
  FlowPoint<dim> point;
  for (const CutFace<dim> &face : fluid.cut.faces)
    for (const CutPoint<dim> &at : face.line)
    {
      fluid.evaluate(at, point);
      const LineForce<dim> line(fluid.step, fluid.cut, face, at);
      add_tested<dim>(point, {-line.force(point.velocity), {}, 0, {}}, residual);
      if (products != nullptr)
        add_square(point, line.damping(point.velocity), line.direction, *products);
    }
}

/// The term with μ_c, over the whole cell.
template <int dim>
void add_ripple_damping(const CutFluid<dim> &fluid, Vector<double> &residual,
                        FullMatrix<double> *const jacobian)
{
  const PhaseCell<dim> &cell = *fluid.cut.cell;
  const double density = std::max(fluid.model.density, fluid.model.surrounding->density);
  // A small part of what damps a capillary wave of the cell's length within its period.
  const double viscosity =
      0.03 * std::sqrt(density * fluid.step.settings.capillarity.surface_tension * cell.width);

  const unsigned int n = cell.nodes.size();
  OuterProducts products(n);
  std::vector<Tensor<1, dim>> means(n);
  FlowPoint<dim> point;
  for (const CutPoint<dim> &at : fluid.cut.whole)
  {
    fluid.evaluate(at, point);
    products.extend(dim);
    for (unsigned int a = 0; a < n; ++a)
    {
      means[a] += at.weight / cell.volume * point.velocity_shape_gradients[a];
      for (unsigned int d = 0; d < dim; ++d)
        products.test(d, a) =
            at.weight * (products.trial(d, a) = point.velocity_shape_gradients[a][d]);
    }
  }
  FullMatrix<double> matrix(n);
  products.add_to(matrix);
  for (unsigned int a = 0; a < n; ++a)
    for (unsigned int b = 0; b < n; ++b)
    {
      const double entry = viscosity * (matrix(a, b) - cell.volume * (means[a] * means[b]));
      add_block(residual, a, entry * fluid.velocities[b]);
      if (jacobian != nullptr)
        add_block(*jacobian, a, b, entry * identity<dim>());
    }
}

template <int dim>
void add_cut_fluid(const CutFluid<dim> &fluid, Vector<double> &residual,
                   FullMatrix<double> *const jacobian)
{
  add_cut_bulk(fluid, residual, jacobian);
  add_interface_pressure(fluid, residual, jacobian);
  add_cut_boundary(fluid, residual, jacobian);
  if (fluid.phase != 0)
    return;
  add_ripple_damping(fluid, residual, jacobian);
  OuterProducts products(fluid.n_unknowns());
  add_surface_tension(fluid, residual, jacobian != nullptr ? &products : nullptr);
  add_line_forces(fluid, residual, jacobian != nullptr ? &products : nullptr);
  if (jacobian != nullptr)
    products.add_to(*jacobian);
}
} // namespace

template <int dim>
CutTerms<dim>::CutTerms(const PhaseStep<dim> &step, const CutCell<dim> &cut,
                        const std::array<FlowVector, 2> &solutions, const bool has_jacobian)
    : residual(dim * cut.cell->nodes.size() + 2 * cut.cell->pressures.size()),
      jacobian(has_jacobian ? residual.size() : 0)
{
  for (const unsigned int phase : {0, 1})
  {
    const CutFluid<dim> fluid(step, cut, phase, solutions[phase]);
    Vector<double> own_residual(fluid.n_unknowns());
    FullMatrix<double> own_jacobian(has_jacobian ? fluid.n_unknowns() : 0);
    add_cut_fluid(fluid, own_residual, has_jacobian ? &own_jacobian : nullptr);

    std::vector<Vector<double>::size_type> unknowns(fluid.n_unknowns());
    for (unsigned int i = 0; i < unknowns.size(); ++i)
      unknowns[i] = i < fluid.n_velocities() ? i : i + phase * fluid.pressures.size();
    residual.add(unknowns, own_residual);
    for (unsigned int i = 0; i < own_jacobian.m(); ++i)
      for (unsigned int j = 0; j < own_jacobian.n(); ++j)
        jacobian(unknowns[i], unknowns[j]) += own_jacobian(i, j);
  }
}

template class CutTerms<2>;
template class CutTerms<3>;
} // namespace slipflow::internal
