#include <slipflow/laws/rheology.h>

namespace slipflow::internal
{
/// The fluids stress = σ + μ rateⁿ. The special cases leave one of the keys out.
template <bool has_yield_stress, bool has_index>
class HerschelBulkleyFamily
    : public ImplicitRheology<HerschelBulkleyFamily<has_yield_stress, has_index>>
{
public:
  template <typename Number>
  Number relation(const Number &rate, const Number &stress) const
  {
    if constexpr (has_index)
      return stress - yield_stress - this->viscosity * pow(rate, index);
    else
      return stress - yield_stress - this->viscosity * rate;
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    if constexpr (has_yield_stress)
      prm.add_parameter("Yield stress", yield_stress,
                        "The shear stress up to which the fluid is rigid.", non_negative, required);
    if constexpr (has_index)
      prm.add_parameter("Power index", index, "Below 1 shear thins the fluid, above 1 thickens it.",
                        positive, required);
  }

  double yield_stress = 0;
  double index = 1;
};

using PowerLawFluid = HerschelBulkleyFamily<false, true>;
using Bingham = HerschelBulkleyFamily<true, false>;
using HerschelBulkley = HerschelBulkleyFamily<true, true>;

SLIPFLOW_REGISTER_RHEOLOGY(PowerLawFluid, "power law", "stress = Viscosity * rate^(Power index).");
SLIPFLOW_REGISTER_RHEOLOGY(Bingham, "Bingham", "stress = Yield stress + Viscosity * rate.");
SLIPFLOW_REGISTER_RHEOLOGY(HerschelBulkley, "Herschel-Bulkley",
                           "stress = Yield stress + Viscosity * rate^(Power index).");
} // namespace slipflow::internal
