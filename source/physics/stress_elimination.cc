#include <slipflow/fe/local_blocks.h>
#include <slipflow/physics/stress_elimination.h>
#include <slipflow/physics/terms/nitsche.h>
#include <slipflow/physics/terms/viscous_stress.h>

namespace slipflow::internal
{
namespace
{
/// The block of G by which the residual at `source` acts on τn at `target`.
Tensor<2, 3> coupling_block(const std::vector<FlowPoint> &interior, const BoundaryPoint &target,
                            const BoundaryPoint &source)
{
  Tensor<2, 3> block;
  for (const auto &[node, shape] : target.stress_shapes)
    for (const auto &[other_node, other_shape] : source.stress_shapes)
      if (node == other_node)
        block += shape * other_shape * source.weight / interior[node].weight *
                 terms::traction_matrix(interior[node].tangent, source.normal, target.normal);
  return block;
}

/// G. It couples two points if their lines meet, which those of one face do not.
std::vector<PointBlock> coupling_blocks(const std::vector<FlowPoint> &interior,
                                        const std::vector<BoundaryPoint> &boundary)
{
  std::vector<PointBlock> blocks;
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
      if (i == j || boundary[i].face != boundary[j].face)
        if (const Tensor<2, 3> block = coupling_block(interior, boundary[i], boundary[j]);
            block != Tensor<2, 3>())
          blocks.push_back({i, j, block});
  return blocks;
}

void set_stress_at(const unsigned int q, const SymmetricTensor<2, 3> &strain,
                   const ViscousLaw &fluid, const AddedStress &add_stress,
                   std::vector<FlowPoint> &interior)
{
  interior[q].set_stress(fluid, strain);
  if (add_stress)
    add_stress(q, strain);
}

class LocalProblem
{
public:
  LocalProblem(const ViscousLaw &fluid, const AddedStress &add_stress,
               std::vector<FlowPoint> &interior, std::vector<BoundaryPoint> &boundary)
      : fluid(fluid), add_stress(add_stress), interior(interior), boundary(boundary),
        strains(interior.size())
  {
  }

  bool solve()
  {
    Vector<double> residual(3 * boundary.size());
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
      for (const PointBlock &block : inverse_local_jacobian(interior, boundary))
        add_block(step, block.row, block.value * get_block<3>(current, block.column));
      residual -= step;
      current = defect(residual);
      // In such a fluid, round-off in b may also make a far larger defect.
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
      strains[q] = interior[q].strain();
    for (unsigned int i = 0; i < boundary.size(); ++i)
    {
      BoundaryPoint &point = boundary[i];
      point.residual = get_block<3>(residual, i);
      const SymmetricTensor<2, 3> jump = symmetrize(outer_product(point.residual, point.normal));
      for (const auto &[node, shape] : point.stress_shapes)
        strains[node] -= shape * point.weight / interior[node].weight * jump;
    }
    for (unsigned int q = 0; q < interior.size(); ++q)
      set_stress_at(q, strains[q], fluid, add_stress, interior);

    for (BoundaryPoint &point : boundary)
    {
      point.extra_stress = 0;
      for (const auto &[node, shape] : point.stress_shapes)
        point.extra_stress += shape * interior[node].extra_stress;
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
      BoundaryPoint &point = boundary[i];
      const double extra_penalty =
          trace(point.tangential() * coupling_block(interior, point, point)) /
          (point.wall_point.dimension - 1);
      stiffness = std::max(stiffness, extra_penalty / (10 * point.wall_point.penalty));
      point.update_slip(extra_penalty);
      const Tensor<1, 3> relative = point.velocity - point.given_velocity;
      add_block(residual, i, point.constrained * relative - point.slip);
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
      BoundaryPoint &point = boundary[i];
      point.update_slip();
      add_block(result, i,
                point.slip - point.constrained * (point.velocity - point.given_velocity));
    }
    return result;
  }

  const ViscousLaw &fluid;
  const AddedStress &add_stress;
  std::vector<FlowPoint> &interior;
  std::vector<BoundaryPoint> &boundary;
  /// D(v) − L b
  std::vector<SymmetricTensor<2, 3>> strains;
  /// G / 10r, where that is above 1.
  double stiffness = 1;
};
} // namespace

std::vector<PointBlock> inverse_local_jacobian(const std::vector<FlowPoint> &interior,
                                               const std::vector<BoundaryPoint> &boundary)
{
  std::vector<PointBlock> blocks = coupling_blocks(interior, boundary);
  if (blocks.size() == boundary.size())
  {
    for (PointBlock &block : blocks)
      block.value = invert(identity<3>() + boundary[block.row].slip_derivative * block.value);
    return blocks;
  }

  FullMatrix<double> matrix{IdentityMatrix(3 * boundary.size())};
  for (const PointBlock &block : blocks)
    add_block(matrix, block.row, block.column, boundary[block.row].slip_derivative * block.value);
  matrix.gauss_jordan();

  blocks.clear();
  for (unsigned int i = 0; i < boundary.size(); ++i)
    for (unsigned int j = 0; j < boundary.size(); ++j)
      if (const Tensor<2, 3> block = get_block<3>(matrix, i, j); block != Tensor<2, 3>())
        blocks.push_back({i, j, block});
  return blocks;
}

bool eliminate_stress(const ViscousLaw &fluid, std::vector<FlowPoint> &interior,
                      std::vector<BoundaryPoint> &boundary, const AddedStress &add_stress)
{
  if (!boundary.empty())
    return LocalProblem(fluid, add_stress, interior, boundary).solve();
  for (unsigned int q = 0; q < interior.size(); ++q)
    set_stress_at(q, interior[q].strain(), fluid, add_stress, interior);
  return true;
}

SymmetricTensor<2, 3> wall_stiffness(const std::vector<FlowPoint> &interior,
                                     const BoundaryPoint &point)
{
  const Tensor<2, 3> coupling = coupling_block(interior, point, point);
  const Tensor<2, 3> residual_by_velocity =
      invert(identity<3>() + point.slip_derivative * coupling) *
      (point.constrained - point.wall_point.penalty * point.slip_derivative);
  // The two consistency terms cancel all but 1 / (k + 1) of G.
  const Tensor<2, 3> stiffness =
      terms::Nitsche<double, 3>::total_penalty_at(point) * identity<3>() +
      point.constrained * coupling / static_cast<double>(point.stress_shapes.size());
  return symmetrize(stiffness * residual_by_velocity);
}
} // namespace slipflow::internal
