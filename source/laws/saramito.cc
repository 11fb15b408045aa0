#include <slipflow/laws/polymer_model.h>

namespace slipflow::internal
{
class Saramito : public ConformationModel<Saramito>
{
public:
  template <typename Number>
  Number relaxation(const Number &extension, const Extensions<Number> &all) const
  {
    const double yield_strain = yield_stress * relaxation_time / viscosity;
    if (yield_strain == 0)
      return extension;
    if (const Number strain = all.shear(); strain > yield_strain)
      return (1 - yield_strain / strain) * extension;
    return 0;
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Yield stress", yield_stress,
                      "The shear stress up to which the polymer is an elastic solid.", non_negative,
                      required);
  }

  double yield_stress = 0;
};

SLIPFLOW_REGISTER_POLYMER_MODEL(
    Saramito, "Saramito",
    "Elastoviscoplastic: a solid up to the Yield stress, and like Oldroyd-B far beyond.");
} // namespace slipflow::internal
