#include <slipflow/base/text.h>
#include <slipflow/laws/capillarity.h>

namespace slipflow::internal
{
void Capillarity::read(Section &interface, Section &line, const bool needs_angle)
{
  interface.read(
      [&](dealii::ParameterHandler &prm)
      {
        prm.add_parameter("Surface tension", surface_tension, "A force per length.", positive,
                          required);
      });
  interface.finish();
  line.read(
      [&](dealii::ParameterHandler &prm)
      {
        equilibrium_angle.add_parameter(
            prm, "Equilibrium angle", "Young's angle in the liquid, in degrees, between 0 and 180.",
            needs_angle);
      });
  law = line.read_plugin<ContactLineLaw>(
      "Law", "The relation between the line's speed and the force on it.", "linear");
  line.finish();
}

ContactLinePoint Capillarity::line_point(const dealii::Point<3> &position, const double time) const
{
  ContactLinePoint point{position, time, surface_tension};
  within_section(
      "Contact line",
      [&]
      {
        const double angle = equilibrium_angle.value(position, time);
        if (!contact_angle.match(round_trip_text(angle)))
          throw InputError("Equilibrium angle", formatted("the value is %g at %s. Expected %s.",
                                                          angle, point_text(position).c_str(),
                                                          contact_angle.description().c_str()));
        point.equilibrium_angle = angle * (dealii::numbers::PI / 180);
        try
        {
          if (!std::isfinite(law->friction(0, point)))
            throw LawError("gives a friction that is not a number at the speed 0");
        }
        catch (const LawError &error)
        {
          throw InputError("Law", "at " + point_text(position) + ", the law '" +
                                      law->registered_name() + "' " + error.what() + ".");
        }
      });
  return point;
}

std::pair<double, double> Capillarity::pinning_range(const ContactLinePoint &point,
                                                     const double viscosity) const
{
  const double creep = 1e-30 * surface_tension / viscosity;
  const double low = law->friction(-creep, point);
  const double high = law->friction(creep, point);
  return high - low > 1e-9 * surface_tension ? std::pair(low, high) : std::pair(0., 0.);
}
} // namespace slipflow::internal
