#include <slipflow/base/patterns.h>
#include <slipflow/physics/lumped_boundary.h>

/// An open tank behind a throttle. Its level rises with what flows into it, and presses back.
class Tank : public slipflow::LumpedBoundary
{
public:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Area", area, "That of the liquid's surface.", slipflow::positive);
    prm.add_parameter("Weight", weight, "The pressure per depth.", slipflow::positive);
    prm.add_parameter("Level", level, "The depth at the time 0.", slipflow::non_negative);
    prm.add_parameter("Loss", loss, "The throttle's pressure per flux squared.",
                      slipflow::non_negative);
  }

  std::vector<Unknown> unknowns() const override { return {{"level", level}}; }

  std::vector<Number> equations(const Port &port) const override
  {
    return {area * port.rates[0] - port.flux,
            port.pressure - weight * port.values[0] - loss * port.flux * abs(port.flux)};
  }

private:
  double area = 1;
  double weight = 1;
  double level = 0;
  double loss = 0;
};
SLIPFLOW_REGISTER_BOUNDARY_TYPE(Tank, "tank", "An open tank behind a throttle.");
