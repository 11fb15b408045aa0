#include <slipflow/base/text.h>
#include <slipflow/laws/linear_line.h>

namespace slipflow::internal
{
class ThresholdLine : public LinearLine
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    receding.add_parameter(prm, "Receding angle", "In degrees; at most the Equilibrium angle.",
                           required);
    advancing.add_parameter(prm, "Advancing angle", "In degrees; at least the Equilibrium angle.",
                            required);
    LinearLine::add_parameters(prm);
  }

  double friction(const double speed, const ContactLinePoint &point) const override
  {
    constexpr double degree = dealii::numbers::PI / 180;
    const double low = receding.value(point.position, point.time);
    const double high = advancing.value(point.position, point.time);
    if (low <= 0 || low * degree > point.equilibrium_angle ||
        high * degree < point.equilibrium_angle || high >= 180)
      throw LawError(formatted("needs 0 < Receding angle <= Equilibrium angle <= Advancing angle < "
                               "180, and has %g, %g and %g",
                               low, point.equilibrium_angle / degree, high));
    return point.surface_tension *
               (std::cos(point.equilibrium_angle) - std::cos((speed > 0 ? high : low) * degree)) +
           LinearLine::friction(speed, point);
  }

  Formula receding;
  Formula advancing;
};

SLIPFLOW_REGISTER_CONTACT_LINE_LAW(
    ThresholdLine, "threshold",
    "Pinned between the two angles, and with linear friction beyond them.");
} // namespace slipflow::internal
