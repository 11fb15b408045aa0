#include <slipflow/base/errors.h>
#include <slipflow/base/text.h>
#include <slipflow/physics/developed_polymer.h>

#include <deal.II/lac/vector.h>

namespace slipflow::internal
{
namespace
{
/// A given velocity may cross its boundary at any angle.
Tensor<1, 3> entering_direction(const BoundaryPoint &point, const FlowModel &model)
{
  const Tensor<1, 3> given = identity_on(model.dimension) * point.given_velocity;
  const bool is_given = point.condition->constrained() == ConstrainedComponents::all &&
                        point.condition->flow_rate() == nullptr;
  return is_given && given.norm() > 0 ? given / given.norm() : point.normal;
}
} // namespace

DevelopedPolymer::DevelopedPolymer(const std::vector<Mode> &modes, const FlowModel &model,
                                   const Tensor<1, 3> &direction, const WallMemory &memory,
                                   const unsigned int first_state)
    : modes(modes), count(model.n_tensor_components()),
      across(identity_on(model.dimension) - outer_product(direction, direction)), memory(memory),
      first_state(first_state)
{
  along = identity_on(model.n_components) - across;
}

FullMatrix<double> DevelopedPolymer::inverse_slope(const Conformation &conformation,
                                                   const Tensor<2, 3> &shear,
                                                   const double shift) const
{
  FullMatrix<double> matrix(count);
  conformation.differentiate_decay(shear, &matrix(0, 0));
  matrix.diagadd(memory.rate_factor + shift);
  matrix.gauss_jordan();
  return matrix;
}

void DevelopedPolymer::solve_mode(const unsigned int mode, const Tensor<2, 3> &shear,
                                  double *const unknown) const
{
  const Mode &own = modes[mode];
  Vector<double> value(unknown, unknown + count);
  const double first_norm = value.l2_norm();
  Vector<double> step = value;
  Vector<double> defect(count);
  for (unsigned int iteration = 0; iteration < 500; ++iteration)
  {
    const Conformation conformation(own, value.begin(), count);
    if (!conformation.is_valid())
    {
      // Go back half of the last step, or half of the way to rest.
      step /= 2;
      value -= step;
      continue;
    }
    conformation.get_decay(shear, defect.begin());
    for (unsigned int c = 0; c < count; ++c)
      defect[c] += memory.rate(first_state + mode * count + c, value[c]);

    // Newton's method, as steps in time that are so short that log C changes by about 1/2.
    inverse_slope(conformation, shear, 2 * defect.l2_norm() / own.modulus).vmult(step, defect);
    step *= -1;
    value += step;
    if (step.l2_norm() <= 1e-10 * value.l2_norm() + 1e-15 * first_norm)
    {
      std::copy(value.begin(), value.end(), unknown);
      return;
    }
  }
  throw LawError(formatted("the polymer '%s' has no developed stress at the shear rate %.4g",
                           own.model->registered_name().c_str(), shear.norm()));
}

void DevelopedPolymer::solve(const Tensor<2, 3> &gradient, double *const unknowns) const
{
  for (std::size_t mode = 0; mode < modes.size(); ++mode)
    solve_mode(mode, shear_of(gradient), unknowns + mode * count);
}

std::vector<Tensor<2, 3>> DevelopedPolymer::differentiate(const Tensor<2, 3> &gradient,
                                                          const double *const unknowns) const
{
  std::vector<Tensor<2, 3>> slopes(modes.size() * count);
  for (std::size_t mode = 0; mode < modes.size(); ++mode)
  {
    const Conformation conformation(modes[mode], unknowns + mode * count, count);
    const FullMatrix<double> inverse = inverse_slope(conformation, shear_of(gradient), 0);
    const std::array<Tensor<2, 3>, 6> rows = conformation.decay_by_gradient();
    for (unsigned int i = 0; i < count; ++i)
      for (unsigned int j = 0; j < count; ++j)
        slopes[mode * count + i] -= inverse(i, j) * shear_of(rows[j]);
  }
  return slopes;
}

void DevelopedPolymer::add_stress(const SymmetricTensor<2, 3> &strain, double *const unknowns,
                                  FlowPoint &point) const
{
  const Tensor<2, 3> shear = shear_of(2 * strain);
  solve(shear, unknowns);

  // The unit shears along the present one and across it. The second is 0 if there is only one.
  std::array<Tensor<2, 3>, 2> units{shear};
  for (unsigned int entry = 0; entry < 9; ++entry)
  {
    Tensor<2, 3> other;
    other[entry / 3][entry % 3] = 1;
    other = shear_of(other);
    if (!std::isnormal(units[0].norm_square()) && other.norm() > 0.3)
      units[0] = other;
    if (!std::isnormal(units[0].norm_square()))
      continue;
    units[0] /= units[0].norm();
    other -= scalar_product(other, units[0]) * units[0];
    if (other.norm() > 0.2)
      units[1] = other / other.norm();
  }

  const std::vector<Tensor<2, 3>> by_gradient = differentiate(shear, unknowns);
  std::array<double, 2> slopes{};
  for (std::size_t mode = 0; mode < modes.size(); ++mode)
  {
    const Conformation conformation(modes[mode], unknowns + mode * count, count);
    point.extra_stress += conformation.stress();
    std::array<double, 36> by_unknown{};
    conformation.differentiate_stress(by_unknown.data());
    for (unsigned int k = 0; k < 2; ++k)
    {
      std::array<double, 6> test{};
      to_coordinates(units[k], count, test.data());
      for (unsigned int entry = 0; entry < count * count; ++entry)
        slopes[k] += test[entry / count] * by_unknown[entry] *
                     scalar_product(by_gradient[mode * count + entry % count], units[k]);
    }
  }
  const double viscosity = units[1].norm() > 0 ? slopes[1] : slopes[0];
  point.tangent.viscosity += viscosity;
  point.tangent.stiffening += slopes[0] - viscosity;
  point.tangent.direction = point.tangent.dual_direction = numbers::SQRT2 * symmetrize(units[0]);
}

EnteringPolymer::EnteringPolymer(const CellPolymer &polymer, const BoundaryPoint &point,
                                 const std::vector<Tensor<2, 3>> &gradients)
    : developed(polymer.modes, polymer.model, entering_direction(point, polymer.model),
                point.wall_point.memory, first_polymer_state(*point.condition)),
      unknowns(polymer.stride)
{
  for (const auto &[node, shape] : point.stress_shapes)
    gradient += shape * gradients[node];
  std::copy_n(polymer.unknowns + std::size_t{point.nearest_node()} * polymer.stride, polymer.stride,
              unknowns.begin());
  developed.solve(gradient, unknowns.data());
}
} // namespace slipflow::internal
