#include <slipflow/flow/boundary_terms.h>
#include <slipflow/laws/wall_response.h>
#include <slipflow/two_phase/cut_boundary.h>

namespace slipflow::internal
{
namespace
{
/// It must outweigh the stress at the wall, which is the freer the thinner the fluid's layer is. It
/// also keeps the wall tight against inertia and against the interface's pull.
template <int dim>
double cut_penalty(const CutFluid<dim> &fluid, const CutFace<dim> &face)
{
  const PhaseStep<dim> &step = fluid.step;
  const PhaseCell<dim> &cell = *fluid.cut.cell;
  const double width = cell.volume / (total_weight(face.fluids[0]) + total_weight(face.fluids[1]));
  const double layer = std::clamp(total_weight(fluid.cut.fluids[fluid.phase]) /
                                      total_weight(face.fluids[fluid.phase]),
                                  1e-3 * width, width);
  const double resistance =
      std::max(step.points[0].mass, step.points[1].mass) * width / 20 +
      step.settings.capillarity.surface_tension * step.length / (width * width);
  return fluid.model.nitsche_penalty *
         (std::pow(fluid.model.degree + 1, 2) * fluid.operating_point.viscosity / layer +
          resistance);
}

/// That of the nearest point at which the wall's states are kept.
template <int dim>
WallMemory nearest_memory(const CutFluid<dim> &fluid, const CutFace<dim> &face,
                          const CutPoint<dim> &at)
{
  const CellIterator<dim> &cell = fluid.cut.cell->iterator;
  const auto &points =
      fluid.step.cut.mesh.spaces.face_quadratures[cell->active_fe_index()].get_points();
  const Point<dim - 1> own = without_coordinate(at.unit_point, face.number / 2);
  const auto nearest =
      std::min_element(points.begin(), points.end(),
                       [&](const auto &one, const auto &other)
                       { return own.distance_square(one) < own.distance_square(other); });
  return fluid.step.past.memory(cell->id(), face.number, nearest - points.begin(), points.size());
}

/// Find the slip and the wall residual of a point that has its stress.
template <int dim>
void apply_cut_condition(const CutFluid<dim> &fluid, const CutFace<dim> &face,
                         const CutPoint<dim> &at, const double penalty, BoundaryPoint<dim> &point)
{
  const OperatingPoint &operating_point = fluid.operating_point;
  point.normal = at.wall_normal;
  point.impose(*face.condition, operating_point, penalty);
  if (!operating_point.outflow_pressures.empty())
    point.outflow_pressure =
        operating_point
            .outflow_pressures[fluid.step.cut.mesh.boundary_index(*fluid.cut.cell, face.number)];
  point.wall_point.memory = nearest_memory(fluid, face, at);
  WallResponse<dim> response;
  const Tensor<1, dim> relative = point.velocity - point.given_velocity;
  if (point.law != nullptr)
  {
    const Tensor<1, dim> trial =
        point.wall_point.penalty * relative - point.cauchy_stress() * point.normal;
    point.wall_point.normal_stress = -point.normal * trial;
    response = ask_law(*point.law, tangential_projector(point.normal) * trial, point.wall_point);
  }
  point.slip_derivative = response.derivative;
  point.residual = point.held * relative - response.slip;
}

/// The pairs are: the traction with w, b with τ(w)n, and the flux with q.
template <int dim>
void add_cut_derivatives(const BoundaryPoint<dim> &point, OuterProducts &products)
{
  products.extend(2 * dim + 1);
  const auto set_trial = [&](const unsigned int unknown, const Tensor<1, dim> &traction,
                             const Tensor<1, dim> &residual, const double flux)
  {
    for (unsigned int i = 0; i < dim; ++i)
    {
      products.trial(i, unknown) = traction[i];
      products.trial(dim + i, unknown) = residual[i];
    }
    products.trial(2 * dim, unknown) = flux;
  };
  const double penalty = total_penalty(point);
  for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
  {
    const double shape = point.velocity_shapes[a];
    const Tensor<1, dim> &gradient = point.velocity_shape_gradients[a];
    const Tensor<2, dim> stress = point.tangent.traction(gradient, point.normal);
    const Tensor<2, dim> residual =
        shape * point.held -
        point.slip_derivative * (point.wall_point.penalty * shape * identity<dim>() - stress);
    const Tensor<2, dim> traction =
        transpose(point.held * stress - penalty * residual +
                  direct_traction_derivative(point, shape, gradient, point.density));
    const Tensor<2, dim> tested =
        point.tangent.viscosity *
        ((gradient * point.normal) * identity<dim>() + outer_product(gradient, point.normal));
    for (unsigned int j = 0; j < dim; ++j)
    {
      const Tensor<1, dim> column = transpose(residual)[j];
      set_trial(a * dim + j, traction[j], column, shape * point.normal[j] - column * point.normal);
      products.test(j, a * dim + j) = -point.weight * shape;
      for (unsigned int i = 0; i < dim; ++i)
        products.test(dim + i, a * dim + j) = -point.weight * tested[i][j];
    }
  }
  for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
  {
    const Tensor<1, dim> load = point.pressure_shapes[c] * point.normal;
    const Tensor<1, dim> residual = -(point.slip_derivative * load);
    const unsigned int unknown = point.n_velocity_unknowns() + c;
    set_trial(unknown, (point.condition->is_open() ? 1. : 0.) * load - penalty * residual, residual,
              0);
    products.test(2 * dim, unknown) = -point.weight * point.pressure_shapes[c];
  }
}
} // namespace

template <int dim>
void add_cut_boundary(const CutFluid<dim> &fluid, Vector<double> &residual,
                      FullMatrix<double> *const jacobian)
{
  OuterProducts products(fluid.n_unknowns());
  BoundaryPoint<dim> point;
  for (const CutFace<dim> &face : fluid.cut.faces)
  {
    if (total_weight(face.fluids[fluid.phase]) <= 0)
      continue;
    const double penalty = cut_penalty(fluid, face);
    for (const CutPoint<dim> &at : face.fluids[fluid.phase])
    {
      fluid.evaluate(at, point);
      fluid.add_stress(point);
      apply_cut_condition(fluid, face, at, penalty, point);
      const Tensor<2, dim> lifting = outer_product(point.residual, point.normal);
      add_tested<dim>(point,
                      {-extra_traction(point),
                       -point.tangent.viscosity * (lifting + transpose(lifting)),
                       -point.normal_velocity(),
                       {}},
                      residual);
      if (jacobian != nullptr)
        add_cut_derivatives(point, products);
    }
  }
  if (jacobian != nullptr)
    products.add_to(*jacobian);
}

template void add_cut_boundary(const CutFluid<2> &, Vector<double> &, FullMatrix<double> *);
template void add_cut_boundary(const CutFluid<3> &, Vector<double> &, FullMatrix<double> *);
} // namespace slipflow::internal
