#include <slipflow/base/text.h>
#include <slipflow/laws/viscous_law.h>

namespace slipflow::internal
{
StressTangent ViscousLaw::tangent(const SymmetricTensor<2, 3> &strain, const Point<3> &position,
                                  const double viscosity_ratio) const
{
  StressTangent result;
  result.viscosity = viscosity_ratio * viscosity + added_viscosity;
  if (rheology == nullptr)
    return result;

  result.rate = std::sqrt(2 * (strain * strain) + resting_rate * resting_rate);
  // The rheology is not to blame for an iterate that has overflowed.
  if (!std::isfinite(result.rate))
    return result;
  try
  {
    const LocalViscosity local(*rheology, viscosity_ratio);
    const auto [stress, slope] = rheology->shear(result.rate);
    if (!std::isfinite(stress + slope) || stress <= 0)
      throw LawError(formatted("gives the stress %g with the slope %g for the shear rate %.4g",
                               stress, slope, result.rate));
    result.viscosity = stress / result.rate + added_viscosity;
    result.stiffening = slope - stress / result.rate;
  }
  catch (const LawError &error)
  {
    throw LawError("at " + point_text(position, dimension) + ", the rheology '" +
                   rheology->registered_name() + "' " + error.what());
  }
  result.direction = numbers::SQRT2 / result.rate * strain;
  result.dual_direction = result.direction;

  return result;
}

Shear shear_or_nan(const Rheology &rheology, const double rate)
{
  try
  {
    return rheology.shear(rate);
  }
  catch (const LawError &)
  {
    return {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::quiet_NaN()};
  }
}

} // namespace slipflow::internal
