#include <slipflow/laws/newtonian.h>

namespace slipflow::internal
{
SLIPFLOW_REGISTER_RHEOLOGY(Newtonian, "Newtonian", "stress = Viscosity * rate.");
} // namespace slipflow::internal
