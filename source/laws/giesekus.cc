#include <slipflow/laws/polymer_model.h>

namespace slipflow::internal
{
class Giesekus : public ConformationModel<Giesekus>
{
public:
  template <typename Number>
  Number relaxation(const Number &extension, const Extensions<Number> & /*all*/) const
  {
    return extension * (1 + mobility * extension);
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Mobility", mobility,
                      "The anisotropy of the drag. Above 0.5, the shear stress has a maximum.",
                      number_that("a number from 0 to 1",
                                  [](const double value) { return value >= 0 && value <= 1; }),
                      required);
  }

  double mobility = 0;
};

SLIPFLOW_REGISTER_POLYMER_MODEL(Giesekus, "Giesekus",
                                "Shear thinning, with a second normal stress difference.");
} // namespace slipflow::internal
