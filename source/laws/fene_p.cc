#include <slipflow/laws/polymer_model.h>

#include <limits>

namespace slipflow::internal
{
class FeneP : public ConformationModel<FeneP>
{
public:
  /// f C − a I, for f = L² / (L² − tr C) and its value a at rest.
  template <typename Number>
  Number relaxation(const Number &extension, const Extensions<Number> &all) const
  {
    const double square = maximum_extension * maximum_extension;
    const Number slack = square - 3 - all.trace();
    if (!(slack > 0))
      return std::numeric_limits<double>::quiet_NaN();
    return square / slack * (extension + all.trace() / (square - 3));
  }

  template <typename Number>
  Number stress(const Number &extension, const Extensions<Number> &all) const
  {
    return relaxation(extension, all);
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Maximum extension", maximum_extension,
                      "L, whose square bounds the trace of the conformation. That is 3 at rest.",
                      number_that("a number above sqrt(3)",
                                  [](const double value) { return value * std::abs(value) > 3; }),
                      required);
  }

  double maximum_extension = 10;
};

SLIPFLOW_REGISTER_POLYMER_MODEL(FeneP, "FENE-P",
                                "Dumbbells of a finite length, for dilute solutions.");
} // namespace slipflow::internal
