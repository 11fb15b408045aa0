#include <slipflow/base/formula.h>
#include <slipflow/laws/implicit_wall_law.h>

namespace slipflow::internal
{
class PowerLawWall : public ImplicitWallLaw<PowerLawWall>
{
public:
  template <typename Number>
  Number relation(const Number &slip, const Number &stress, const Number & /*normal_stress*/,
                  const WallPoint &point) const
  {
    return stress - friction.value(point.position, point.time) *
                        pow(slip, exponent.value(point.position, point.time));
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    friction.add_parameter(prm, "Friction", "The wall stress at the slip speed 1.", required);
    exponent.add_parameter(prm, "Exponent", "1 gives Navier slip.", required);
  }

  Formula friction{1, Formula::Range::non_negative};
  Formula exponent{1, Formula::Range::positive};
};

SLIPFLOW_REGISTER_WALL_LAW(PowerLawWall, "power law", "stress = Friction * slip^Exponent.");
} // namespace slipflow::internal
