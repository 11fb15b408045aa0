#include <slipflow/base/declarations.h>
#include <slipflow/laws/cox_correction.h>

namespace slipflow::internal
{
void CoxCorrection::read(Section &line)
{
  line.read(
      [&](dealii::ParameterHandler &prm)
      {
        add_optional(
            prm, "Microscopic length", length,
            "With this, Cox's relation bridges the scales from it to the width of a cell.");
        prm.add_parameter("Largest capillary number", largest_capillary_number,
                          "Cox's correction grows no further beyond this.", positive);
        prm.add_parameter(
            "Largest angle difference", largest_difference,
            "Cox's correction takes the angle no farther than this from equilibrium, in degrees.",
            positive);
      });
}

double CoxCorrection::force(const double friction, const double speed,
                            const ContactLinePoint &point, const double viscosity,
                            const double cell_width) const
{
  constexpr double pi = dealii::numbers::PI;
  const double equilibrium = point.equilibrium_angle;
  const double cosine = std::cos(equilibrium) - friction / point.surface_tension;
  if (length == 0 || length >= cell_width || !(std::abs(cosine) < 1))
    return friction;

  const double angle = std::acos(cosine);
  const double capillary_number = std::clamp(viscosity * speed / point.surface_tension,
                                             -largest_capillary_number, largest_capillary_number);
  const double bent =
      std::cbrt(std::pow(angle, 3) + 9 * capillary_number * std::log(cell_width / length));
  const double reach = largest_difference * pi / 180;
  const double limited = std::clamp(bent, std::clamp(equilibrium - reach, 0., angle),
                                    std::clamp(equilibrium + reach, angle, pi));
  return point.surface_tension * (std::cos(equilibrium) - std::cos(limited));
}
} // namespace slipflow::internal
