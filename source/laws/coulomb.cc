#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
class Coulomb : public ThresholdFamily
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    friction.add_parameter(prm, "Friction coefficient",
                           "The growth of the threshold per compressive normal stress.", required);
    cohesion.add_parameter(prm, "Threshold", "The threshold where nothing presses on the wall.");
    slip_coefficient.parse("inf");
    slip_coefficient.add_parameter(prm, "Slip coefficient",
                                   "Slip speed per wall stress above the threshold.");
  }

  Coefficients coefficients(const WallPoint &point) const override
  {
    const double coefficient = friction.value(point.position, point.time);
    const double slope = point.normal_stress < 0 ? -coefficient : 0;
    return {cohesion.value(point.position, point.time) + slope * point.normal_stress,
            slip_coefficient.value(point.position, point.time), slope};
  }

  /// At any pressure.
  bool is_frictionless(const WallPoint &point) const override
  {
    return friction.value(point.position, point.time) == 0 &&
           ThresholdFamily::is_frictionless(point);
  }

  Formula friction{1, Formula::Range::non_negative};
  Formula cohesion{1, Formula::Range::zero_to_infinity};
  Formula slip_coefficient{1, Formula::Range::zero_to_infinity};
};

SLIPFLOW_REGISTER_WALL_LAW(Coulomb, "Coulomb",
                           "The threshold law, with the threshold "
                           "Threshold + Friction coefficient * max(-normal stress, 0).");
} // namespace slipflow::internal
