#include <slipflow/laws/polymer_model.h>

namespace slipflow::internal
{
struct OldroydB : ConformationModel<OldroydB>
{
  template <typename Number>
  Number relaxation(const Number &extension, const Extensions<Number> & /*all*/) const
  {
    return extension;
  }
};

SLIPFLOW_REGISTER_POLYMER_MODEL(OldroydB, "Oldroyd-B",
                                "A constant viscosity, and no limit to the stretch. Without a "
                                "solvent it is the upper-convected Maxwell fluid.");
} // namespace slipflow::internal
