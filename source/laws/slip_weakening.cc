#include <slipflow/base/formula.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/implicit_wall_law.h>

namespace slipflow::internal
{
class SlipWeakening : public ImplicitWallLaw<SlipWeakening>
{
public:
  template <typename Number>
  Number relation(const Number &slip, const Number &stress, const Number & /*normal_stress*/,
                  const WallPoint &point) const
  {
    return stress - at(point, kinetic) - drop(point) * exp(-slip / at(point, speed)) -
           slip / at(point, slip_coefficient);
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    limit.add_parameter(prm, "Threshold", "The wall stress up to which the fluid sticks.",
                        required);
    kinetic.add_parameter(prm, "Kinetic threshold",
                          "What is left of the threshold at fast slip; at most Threshold.",
                          required);
    speed.add_parameter(prm, "Weakening speed",
                        "The slip over which the rest falls by the factor e.", required);
    slip_coefficient.add_parameter(prm, "Slip coefficient",
                                   "Slip speed per wall stress above the weakened threshold.",
                                   required);
  }

  static double at(const WallPoint &point, const Formula &formula)
  {
    return formula.value(point.position, point.time);
  }

  double drop(const WallPoint &point) const
  {
    const double difference = at(point, limit) - at(point, kinetic);
    if (difference < 0)
      throw InputError("Kinetic threshold",
                       formatted("%g is too large at %s. Expected at most the Threshold, %g.",
                                 at(point, kinetic), point_text(point.position).c_str(),
                                 at(point, limit)));
    return difference;
  }

  double threshold(const WallPoint &point) const override
  {
    return at(point, slip_coefficient) == 0 ? std::numeric_limits<double>::infinity()
                                            : at(point, limit);
  }

  double steepest_descent(const WallPoint &point) const override
  {
    const double descent = drop(point) / at(point, speed) - 1 / at(point, slip_coefficient);
    return std::isinf(threshold(point)) ? 0 : std::max(descent, 0.);
  }

  Formula limit{1, Formula::Range::zero_to_infinity};
  Formula kinetic{1, Formula::Range::non_negative};
  Formula speed{1, Formula::Range::positive};
  Formula slip_coefficient{1, Formula::Range::zero_to_infinity};
};

SLIPFLOW_REGISTER_WALL_LAW(SlipWeakening, "slip weakening",
                           "Sticks up to Threshold. Then stress = Kinetic threshold + (Threshold - "
                           "Kinetic threshold) * exp(-slip / Weakening speed) + slip / Slip "
                           "coefficient.");
} // namespace slipflow::internal
