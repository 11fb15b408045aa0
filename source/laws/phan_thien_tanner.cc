#include <slipflow/base/declarations.h>
#include <slipflow/laws/polymer_model.h>

namespace slipflow::internal
{
class PhanThienTanner : public ConformationModel<PhanThienTanner>
{
public:
  template <typename Number>
  Number relaxation(const Number &extension, const Extensions<Number> &all) const
  {
    if (is_exponential == 1)
      return extension * exp(extensibility * all.trace());
    return extension * (1 + extensibility * all.trace());
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Extensibility", extensibility,
                      "How fast the relaxation speeds up with the stretch.", non_negative,
                      required);
    add_choice(prm, "Form", is_exponential, {"linear", "exponential"}, "linear",
               "The function by which it does.");
  }

  double extensibility = 0;
  unsigned int is_exponential = 0;
};

SLIPFLOW_REGISTER_POLYMER_MODEL(PhanThienTanner, "PTT",
                                "The affine network of Phan-Thien and Tanner, for melts.");
} // namespace slipflow::internal
