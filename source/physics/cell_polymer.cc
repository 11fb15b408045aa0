#include <slipflow/physics/cell_polymer.h>

namespace slipflow::internal
{
CellPolymer::CellPolymer(const FlowModel &model, const OperatingPoint &at)
    : model(model), count(model.n_tensor_components()), stride(model.n_polymer_components())
{
  for (std::size_t mode = 0; at.is_elastic() && mode < model.polymer.modes.size(); ++mode)
    modes.emplace_back(*model.polymer.modes[mode], at);
}

bool CellPolymer::set_stress(std::vector<FlowPoint> &interior, std::vector<BoundaryPoint> &boundary)
{
  conformations.clear();
  const double viscosity = model.polymer.viscosity();
  const double *next = unknowns;
  bool is_valid = true;
  for (FlowPoint &point : interior)
  {
    point.polymer_stress = 0;
    point.polymer_viscosity = viscosity;
    point.stretch = 0;
    point.is_elastic_solid = false;
    for (const Mode &mode : modes)
    {
      const Conformation &own =
          conformations.emplace_back(mode, std::exchange(next, next + count), count);
      is_valid &= own.is_valid();
      point.polymer_stress += own.stress();
      point.stretch = std::max(point.stretch, own.stretch());
      point.is_elastic_solid |= own.is_solid();
    }
  }
  for (BoundaryPoint &point : boundary)
  {
    point.polymer_stress = 0;
    point.polymer_viscosity = viscosity;
    point.stretch = 1;
    for (const auto &[node, shape] : point.stress_shapes)
    {
      point.polymer_stress += shape * interior[node].polymer_stress;
      point.stretch *= std::pow(interior[node].stretch, shape);
    }
  }
  return is_valid;
}

std::vector<Tensor<2, 3>> CellPolymer::gradients(const std::vector<FlowPoint> &interior,
                                                 const std::vector<BoundaryPoint> &boundary) const
{
  std::vector<Tensor<2, 3>> result(interior.size());
  for (unsigned int q = 0; q < interior.size(); ++q)
    result[q] = corotating(interior[q].velocity_gradient, model);
  for (const BoundaryPoint &point : boundary)
    for (const auto &[node, shape] : point.stress_shapes)
      result[node] -= shape * point.weight / interior[node].weight *
                      outer_product(point.residual, point.normal);
  return result;
}

double first_normal_stress_difference(const FlowPoint &point)
{
  // On a wall at rest, the flow has the direction that it has a little way off.
  const Tensor<2, 3> nearby = 0.05 * point.node_distance(1) * point.velocity_gradient;
  const SymmetricTensor<2, 3> directions =
      symmetrize(outer_product(point.velocity, point.velocity) + nearby * transpose(nearby));
  if (!std::isnormal(directions.norm()))
    return 0;
  const Tensor<1, 3> along =
      eigenvectors(directions / directions.norm(), SymmetricTensorEigenvectorMethod::jacobi)[0]
          .second;
  const Tensor<1, 3> shear = tangential_projector(along) * (point.strain() * along);
  const Tensor<1, 3> across =
      shear.norm() > 1e-8 * point.strain().norm() ? shear / shear.norm() : tangents(along)[0];
  return along * point.polymer_stress * along - across * point.polymer_stress * across;
}
} // namespace slipflow::internal
