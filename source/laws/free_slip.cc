#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
SLIPFLOW_REGISTER_WALL_LAW(FreeSlip, "free slip", "The wall exerts no tangential stress.");
} // namespace slipflow::internal
