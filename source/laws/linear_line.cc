#include <slipflow/laws/linear_line.h>

namespace slipflow::internal
{
SLIPFLOW_REGISTER_CONTACT_LINE_LAW(LinearLine, "linear", "force = Friction * speed.");
} // namespace slipflow::internal
