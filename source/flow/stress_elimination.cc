#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stress_elimination.h>

namespace slipflow::internal
{
namespace
{
/// The matrix that takes a to 2 sym(a ⊗ direction) normal.
template <int dim>
Tensor<2, dim> symmetric_traction(const Tensor<1, dim> &direction, const Tensor<1, dim> &normal)
{
  return (direction * normal) * identity<dim>() + outer_product(direction, normal);
}

template <int dim>
void interpolate_stress(const std::vector<FlowPoint<dim>> &interior,
                        std::vector<BoundaryPoint<dim>> &boundary)
{
  for (BoundaryPoint<dim> &point : boundary)
  {
    point.extra_stress = 0;
    for (const auto &[node, shape] : point.stress_shapes)
      point.extra_stress += shape * interior[node].extra_stress;
  }
}

/// Set the slip that the law gives for the point's trial stress, with the penalty raised by
/// `extra_penalty`.
template <int dim>
void ask_law(BoundaryPoint<dim> &point, const double extra_penalty)
{
  Slip answer;
  if (point.law != nullptr)
  {
    WallPoint question = point.wall_point;
    question.penalty += extra_penalty;
    answer = point.law->slip(in_dimension<3>(point.trial_stress), question);
  }
  const Tensor<2, dim> tangential = tangential_projector(point.normal);
  point.slip = tangential * in_dimension<dim>(answer.velocity);
  point.slip_derivative = tangential * in_dimension<dim>(answer.derivative) * tangential;
}
} // namespace

template <int dim>
bool StressElimination<dim>::solve(std::vector<FlowPoint<dim>> &interior,
                                   std::vector<BoundaryPoint<dim>> &boundary)
{
  for (FlowPoint<dim> &point : interior)
    point.extra_stress = 2 * viscosity * symmetrize(point.velocity_gradient);
  if (boundary.empty())
    return true;

  interpolate_stress(interior, boundary);
  compute_coupling(interior, boundary);
  const bool solved = solve_for_residual(boundary);

  for (const BoundaryPoint<dim> &point : boundary)
    for (const auto &[node, shape] : point.stress_shapes)
      interior[node].extra_stress -= 2 * viscosity * shape * point.weight / interior[node].weight *
                                     symmetrize(outer_product(point.residual, point.normal));
  interpolate_stress(interior, boundary);
  return solved;
}

template <int dim>
void StressElimination<dim>::compute_coupling(const std::vector<FlowPoint<dim>> &interior,
                                              const std::vector<BoundaryPoint<dim>> &boundary)
{
  coupling.reinit(dim * boundary.size(), dim * boundary.size());
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
    {
      double overlap = 0;
      for (const auto &[node, shape] : boundary[i].stress_shapes)
        for (const auto &[other_node, other_shape] : boundary[j].stress_shapes)
          if (node == other_node)
            overlap += shape * other_shape / interior[node].weight;
      if (overlap != 0)
        add_block(coupling, i, j,
                  viscosity * overlap * boundary[j].weight *
                      symmetric_traction(boundary[j].normal, boundary[i].normal));
    }
}

template <int dim>
Vector<double> StressElimination<dim>::defect(const Vector<double> &residual,
                                              std::vector<BoundaryPoint<dim>> &boundary) const
{
  Vector<double> lifted(residual.size());
  coupling.vmult(lifted, residual);
  Vector<double> result = residual;
  for (unsigned int i = 0; i < boundary.size(); ++i)
  {
    // The point's extra stress is still 2μ D(v).
    BoundaryPoint<dim> &point = boundary[i];
    const Tensor<1, dim> relative = point.velocity - point.given_velocity;
    point.residual = get_block<dim>(residual, i);
    point.trial_stress = tangential_projector(point.normal) *
                         (point.wall_point.penalty * relative - point.extra_stress * point.normal +
                          get_block<dim>(lifted, i));
    ask_law(point, 0);
    add_block(result, i, point.slip - point.held * relative);
  }
  return result;
}

template <int dim>
bool StressElimination<dim>::solve_for_residual(std::vector<BoundaryPoint<dim>> &boundary) const
{
  // On a cell with one boundary face, G acts on tangential vectors like an extra penalty at each
  // point alone. The law with that penalty then gives the solution at once, unless it is smoothed.
  Vector<double> residual(coupling.m());
  double speed_scale = 0;
  for (unsigned int i = 0; i < boundary.size(); ++i)
  {
    BoundaryPoint<dim> &point = boundary[i];
    const double penalty = point.wall_point.penalty;
    const double extra_penalty = trace(get_block<dim>(coupling, i, i)) / (dim + 1);
    const Tensor<1, dim> relative = point.velocity - point.given_velocity;
    const Tensor<1, dim> stress =
        (penalty + extra_penalty) * relative - point.extra_stress * point.normal;
    point.trial_stress = tangential_projector(point.normal) * stress;
    ask_law(point, extra_penalty);
    add_block(residual, i, point.held * relative - point.slip);
    speed_scale += relative.norm() * (1 + extra_penalty / penalty) + stress.norm() / penalty;
  }

  const double tolerance = 10 * std::numeric_limits<double>::epsilon() * speed_scale;
  Vector<double> current = defect(residual, boundary);
  Vector<double> step(residual.size());
  for (unsigned int iteration = 0; iteration < 50; ++iteration)
  {
    const double norm = current.l2_norm();
    if (norm <= tolerance)
      return true;
    inverse_jacobian(boundary).vmult(step, current);
    residual -= step;
    current = defect(residual, boundary);
    for (unsigned int halvings = 0; halvings < 8 && current.l2_norm() >= norm; ++halvings)
    {
      step /= 2;
      residual += step;
      current = defect(residual, boundary);
    }
  }
  return current.l2_norm() <= 1e3 * tolerance;
}

template <int dim>
FullMatrix<double>
StressElimination<dim>::inverse_jacobian(const std::vector<BoundaryPoint<dim>> &boundary) const
{
  FullMatrix<double> matrix{IdentityMatrix(coupling.m())};
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
      add_block(matrix, i, j, boundary[i].slip_derivative * get_block<dim>(coupling, i, j));
  matrix.gauss_jordan();
  return matrix;
}

template <int dim>
typename StressElimination<dim>::Derivatives
StressElimination<dim>::differentiate(const std::vector<FlowPoint<dim>> &interior,
                                      const std::vector<BoundaryPoint<dim>> &boundary) const
{
  const FullMatrix<double> zero(coupling.m(), interior[0].n_velocity_unknowns());
  Derivatives result{zero, zero, zero};

  // (I + S G) db = (Π − r S) dv + S N dv
  FullMatrix<double> source = zero;
  for (unsigned int i = 0; i < boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = boundary[i];
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
    {
      Tensor<1, dim> gradient;
      for (const auto &[node, shape] : point.stress_shapes)
        gradient += shape * interior[node].velocity_shape_gradients[a];
      const Tensor<2, dim> traction = viscosity * symmetric_traction(gradient, point.normal);
      add_block(result.strain_traction, i, a, traction);
      add_block(source, i, a,
                point.velocity_shapes[a] *
                        (point.held - point.wall_point.penalty * point.slip_derivative) +
                    point.slip_derivative * traction);
    }
  }
  inverse_jacobian(boundary).mmult(result.residual, source);

  coupling.mmult(result.traction, result.residual);
  result.traction *= -1;
  result.traction.add(1, result.strain_traction);
  return result;
}

template class StressElimination<2>;
template class StressElimination<3>;
} // namespace slipflow::internal
