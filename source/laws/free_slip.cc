#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
class FreeSlip : public ThresholdFamily
{
  Coefficients coefficients(const WallPoint & /*point*/) const override { return {0, infinity}; }
};

SLIPFLOW_REGISTER_WALL_LAW(FreeSlip, "free slip", "The wall exerts no tangential stress.");
} // namespace slipflow::internal
