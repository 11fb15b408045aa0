#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
class Navier : public ThresholdFamily
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    slip_coefficient.add_parameter(
        prm, "Slip coefficient",
        "Slip speed per wall stress: the slip length over the viscosity. May be inf.", required);
  }

  Coefficients coefficients(const WallPoint &point) const override
  {
    return {0, slip_coefficient.value(point.position, point.time)};
  }

  Formula slip_coefficient{1, Formula::Range::zero_to_infinity};
};

SLIPFLOW_REGISTER_WALL_LAW(Navier, "Navier", "slip = Slip coefficient * stress.");
} // namespace slipflow::internal
