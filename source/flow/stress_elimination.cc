#include <slipflow/flow/local_blocks.h>
#include <slipflow/flow/stress_elimination.h>
#include <slipflow/laws/wall_response.h>

namespace slipflow::internal
{
template <int dim>
Tensor<2, dim> coupling_block(const std::vector<FlowPoint<dim>> &interior,
                              const BoundaryPoint<dim> &target, const BoundaryPoint<dim> &source)
{
  Tensor<2, dim> block;
  for (const auto &[node, shape] : target.stress_shapes)
    for (const auto &[other_node, other_shape] : source.stress_shapes)
      if (node == other_node)
        block += shape * other_shape * source.weight / interior[node].weight *
                 interior[node].tangent.traction(source.normal, target.normal);
  return block;
}

namespace
{
/// G. It couples two points if their lines meet, which those of one face do not.
template <int dim>
std::vector<PointBlock<dim>> coupling_blocks(const std::vector<FlowPoint<dim>> &interior,
                                             const std::vector<BoundaryPoint<dim>> &boundary)
{
  std::vector<PointBlock<dim>> blocks;
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
      if (i == j || boundary[i].face != boundary[j].face)
        if (const Tensor<2, dim> block = coupling_block(interior, boundary[i], boundary[j]);
            block != Tensor<2, dim>())
          blocks.push_back({i, j, block});
  return blocks;
}

template <int dim>
FullMatrix<double> times(const std::vector<PointBlock<dim>> &blocks,
                         const FullMatrix<double> &matrix)
{
  FullMatrix<double> product(matrix.m(), matrix.n());
  for (const PointBlock<dim> &block : blocks)
    for (unsigned int column = 0; column < matrix.n(); ++column)
      add_column_block(product, block.row, column,
                       block.value * get_column_block<dim>(matrix, block.column, column));
  return product;
}

/// Set the slip that the law gives for the point's stress, with the penalty raised by
/// `extra_penalty`.
template <int dim>
void update_slip(BoundaryPoint<dim> &point, const double extra_penalty)
{
  // The pressure is kept apart, lest its round-off pass for a trial stress.
  const Tensor<1, dim> relative = point.velocity - point.given_velocity;
  const Tensor<1, dim> trial =
      point.wall_point.penalty * relative - point.extra_stress * point.normal;
  point.trial_stress = tangential_projector(point.normal) * (trial + extra_penalty * relative);
  point.wall_point.normal_stress = -point.normal * trial - point.pressure();

  WallResponse<dim> response;
  if (point.law != nullptr)
    try
    {
      WallPoint question = point.wall_point;
      question.penalty += extra_penalty;
      response = ask_law(*point.law, point.trial_stress, question);
    }
    catch (const LawError &error)
    {
      throw LawError("on the boundary '" + std::string(point.boundary_name) + "' " + error.what());
    }
  point.slip = response.slip;
  point.slip_derivative = response.derivative;
}

template <int dim>
void set_stress(const ViscousLaw &fluid, const SymmetricTensor<2, dim> &strain,
                FlowPoint<dim> &point)
{
  point.tangent = fluid.tangent(strain, point.position, point.hoop_strain());
  point.extra_stress = 2 * point.tangent.viscosity * strain;
  point.extra_hoop_stress = 2 * point.tangent.viscosity * point.hoop_strain();
}

/// The derivative of τn by the velocity of one node.
template <int dim>
Tensor<2, dim> strain_traction(const FlowPoint<dim> &point, const unsigned int node,
                               const Tensor<1, dim> &normal)
{
  Tensor<2, dim> traction = point.tangent.traction(point.velocity_shape_gradients[node], normal);
  if (point.inverse_radius > 0)
    traction += outer_product(
        point.tangent.stress({}, point.velocity_shapes[node] * point.inverse_radius).first * normal,
        Point<dim>::unit_vector(0));
  return traction;
}

template <int dim>
class LocalProblem
{
public:
  LocalProblem(const ViscousLaw &fluid, std::vector<FlowPoint<dim>> &interior,
               std::vector<BoundaryPoint<dim>> &boundary)
      : fluid(fluid), interior(interior), boundary(boundary), strains(interior.size())
  {
  }

  bool solve()
  {
    Vector<double> residual(dim * boundary.size());
    update_stress(residual);
    const double tolerance = 10 * std::numeric_limits<double>::epsilon() * guess(residual);
    Vector<double> current = defect(residual);
    Vector<double> step(residual.size());
    for (unsigned int iteration = 0; iteration < 100; ++iteration)
    {
      const double norm = current.l2_norm();
      // An error in b is G times as large in the stress, which matters in a nearly rigid fluid.
      if (norm * stiffness <= tolerance)
        return true;
      if (!std::isfinite(norm))
        return false;
      step = 0;
      for (const PointBlock<dim> &block : inverse_local_jacobian(interior, boundary))
        add_block(step, block.row, block.value * get_block<dim>(current, block.column));
      residual -= step;
      current = defect(residual);
      // There, round-off in b may also make a far larger defect.
      if (std::min(norm, step.l2_norm()) <= tolerance)
        return true;
      for (unsigned int halvings = 0; halvings < 20 && current.l2_norm() >= norm; ++halvings)
      {
        step /= 2;
        residual += step;
        current = defect(residual);
      }
    }
    return current.l2_norm() <= 1e3 * tolerance;
  }

private:
  void update_stress(const Vector<double> &residual)
  {
    for (unsigned int q = 0; q < interior.size(); ++q)
      strains[q] = symmetrize(interior[q].velocity_gradient);
    for (unsigned int i = 0; i < boundary.size(); ++i)
    {
      BoundaryPoint<dim> &point = boundary[i];
      point.residual = get_block<dim>(residual, i);
      subtract_lifting(interior, point, point.residual, strains);
    }
    for (unsigned int q = 0; q < interior.size(); ++q)
      set_stress(fluid, strains[q], interior[q]);
    for (BoundaryPoint<dim> &point : boundary)
    {
      point.extra_stress = 0;
      point.extra_hoop_stress = 0;
      for (const auto &[node, shape] : point.stress_shapes)
      {
        point.extra_stress += shape * interior[node].extra_stress;
        point.extra_hoop_stress += shape * interior[node].extra_hoop_stress;
      }
    }
  }

  /// For a Newtonian fluid and one boundary face, G acts on tangential vectors like an extra
  /// penalty at each point alone. The law with that penalty then gives the solution at once, unless
  /// it is smoothed. Returns the size of the speeds that enter.
  double guess(Vector<double> &residual)
  {
    double speed_scale = 0;
    for (unsigned int i = 0; i < boundary.size(); ++i)
    {
      BoundaryPoint<dim> &point = boundary[i];
      const double extra_penalty =
          trace(tangential_projector(point.normal) * coupling_block(interior, point, point)) /
          (dim - 1);
      stiffness = std::max(stiffness, extra_penalty / (10 * point.wall_point.penalty));
      update_slip(point, extra_penalty);
      const Tensor<1, dim> relative = point.velocity - point.given_velocity;
      add_block(residual, i, point.held * relative - point.slip);
      speed_scale += 4 * relative.norm() + point.slip.norm() +
                     point.width * point.velocity_gradient.norm() +
                     point.extra_stress.norm() / point.wall_point.penalty +
                     (point.slip_derivative * point.normal).norm() * std::abs(point.pressure());
    }
    return speed_scale;
  }

  /// Evaluate the stress and the laws for the wall residual b; return b − Π (v − v_w) + s(Z(b)).
  Vector<double> defect(const Vector<double> &residual)
  {
    update_stress(residual);
    Vector<double> result = residual;
    for (unsigned int i = 0; i < boundary.size(); ++i)
    {
      BoundaryPoint<dim> &point = boundary[i];
      update_slip(point, 0);
      add_block(result, i, point.slip - point.held * (point.velocity - point.given_velocity));
    }
    return result;
  }

  const ViscousLaw &fluid;
  std::vector<FlowPoint<dim>> &interior;
  std::vector<BoundaryPoint<dim>> &boundary;
  /// D(v) − L b
  std::vector<SymmetricTensor<2, dim>> strains;
  /// G / 10r, where that is above 1.
  double stiffness = 1;
};
} // namespace

template <int dim>
std::vector<PointBlock<dim>> inverse_local_jacobian(const std::vector<FlowPoint<dim>> &interior,
                                                    const std::vector<BoundaryPoint<dim>> &boundary)
{
  std::vector<PointBlock<dim>> blocks = coupling_blocks(interior, boundary);
  if (blocks.size() == boundary.size())
  {
    for (PointBlock<dim> &block : blocks)
      block.value = invert(identity<dim>() + boundary[block.row].slip_derivative * block.value);
    return blocks;
  }

  FullMatrix<double> matrix{IdentityMatrix(dim * boundary.size())};
  for (const PointBlock<dim> &block : blocks)
    add_block(matrix, block.row, block.column, boundary[block.row].slip_derivative * block.value);
  matrix.gauss_jordan();
  blocks.clear();
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
      if (const Tensor<2, dim> block = get_block<dim>(matrix, i, j); block != Tensor<2, dim>())
        blocks.push_back({i, j, block});
  return blocks;
}

template <int dim>
bool eliminate_stress(const ViscousLaw &fluid, std::vector<FlowPoint<dim>> &interior,
                      std::vector<BoundaryPoint<dim>> &boundary)
{
  if (!boundary.empty())
    return LocalProblem<dim>(fluid, interior, boundary).solve();
  for (FlowPoint<dim> &point : interior)
    set_stress(fluid, symmetrize(point.velocity_gradient), point);
  return true;
}

template <int dim>
BoundaryDerivatives differentiate_boundary(const std::vector<FlowPoint<dim>> &interior,
                                           const std::vector<BoundaryPoint<dim>> &boundary)
{
  const unsigned int n_velocities = interior[0].n_velocity_unknowns();
  const FullMatrix<double> zero(dim * boundary.size(),
                                n_velocities + interior[0].pressure_shapes.size());
  BoundaryDerivatives result{zero, zero, zero};

  // (I + S G) db = (Π − r S) dv + S N dv − S n dp
  FullMatrix<double> source = zero;
  for (unsigned int i = 0; i < boundary.size(); ++i)
  {
    const BoundaryPoint<dim> &point = boundary[i];
    for (unsigned int a = 0; a < point.velocity_shapes.size(); ++a)
    {
      Tensor<2, dim> traction;
      for (const auto &[node, shape] : point.stress_shapes)
        traction += shape * strain_traction(interior[node], a, point.normal);
      add_block(result.strain_traction, i, a, traction);
      add_block(source, i, a,
                point.velocity_shapes[a] *
                        (point.held - point.wall_point.penalty * point.slip_derivative) +
                    point.slip_derivative * traction);
    }
    const Tensor<1, dim> by_pressure = point.slip_derivative * point.normal;
    for (unsigned int c = 0; c < point.pressure_shapes.size(); ++c)
      add_column_block(source, i, n_velocities + c, -point.pressure_shapes[c] * by_pressure);
  }
  result.residual = times(inverse_local_jacobian(interior, boundary), source);
  result.traction = times(coupling_blocks(interior, boundary), result.residual);
  result.traction *= -1;
  result.traction.add(1, result.strain_traction);
  return result;
}

template Tensor<2, 2> coupling_block(const std::vector<FlowPoint<2>> &, const BoundaryPoint<2> &,
                                     const BoundaryPoint<2> &);
template Tensor<2, 3> coupling_block(const std::vector<FlowPoint<3>> &, const BoundaryPoint<3> &,
                                     const BoundaryPoint<3> &);
template std::vector<PointBlock<2>> inverse_local_jacobian(const std::vector<FlowPoint<2>> &,
                                                           const std::vector<BoundaryPoint<2>> &);
template std::vector<PointBlock<3>> inverse_local_jacobian(const std::vector<FlowPoint<3>> &,
                                                           const std::vector<BoundaryPoint<3>> &);
template bool eliminate_stress(const ViscousLaw &, std::vector<FlowPoint<2>> &,
                               std::vector<BoundaryPoint<2>> &);
template bool eliminate_stress(const ViscousLaw &, std::vector<FlowPoint<3>> &,
                               std::vector<BoundaryPoint<3>> &);
template BoundaryDerivatives differentiate_boundary(const std::vector<FlowPoint<2>> &,
                                                    const std::vector<BoundaryPoint<2>> &);
template BoundaryDerivatives differentiate_boundary(const std::vector<FlowPoint<3>> &,
                                                    const std::vector<BoundaryPoint<3>> &);
} // namespace slipflow::internal
