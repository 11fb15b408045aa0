#include <slipflow/laws/implicit_wall_law.h>

/// Friction that levels off at a limit: stress = limit · tanh(slip / speed).
class Saturating : public slipflow::ImplicitWallLaw<Saturating>
{
public:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Limit", limit, "Largest wall stress.", slipflow::positive);
    prm.add_parameter("Speed", speed, "Slip at which friction levels off.", slipflow::positive);
  }

  template <typename Number>
  Number relation(const Number &slip, const Number &stress) const
  {
    return stress - limit * tanh(slip / speed);
  }

private:
  double limit = 1;
  double speed = 1;
};
SLIPFLOW_REGISTER_WALL_LAW(Saturating, "saturating", "Friction that levels off at a limit.");
