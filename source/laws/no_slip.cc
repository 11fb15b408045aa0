#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
class NoSlip : public ThresholdFamily
{
  Coefficients coefficients(const WallPoint & /*point*/) const override { return {infinity, 0}; }
};

SLIPFLOW_REGISTER_WALL_LAW(NoSlip, "no slip", "The fluid moves with the wall.");
} // namespace slipflow::internal
