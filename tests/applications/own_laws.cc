#include <manual_example.h>

#include <limits>
#include <stdexcept>

/// Sticks, but fails at the right end of prm/channel.prm once the fluid moves.
class Faulty : public slipflow::WallLaw
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Throws", throws, "Otherwise the slip is not a number.");
  }

  slipflow::Slip slip(const dealii::Tensor<1, 3> &z, const slipflow::WallPoint &at) const override
  {
    if (at.position[0] < 3.9 || z.norm() == 0)
      return {};
    if (throws)
      throw std::runtime_error("the faulty law gave up");
    return {std::numeric_limits<double>::quiet_NaN() * z, {}};
  }

  bool throws = false;
};
SLIPFLOW_REGISTER_WALL_LAW(Faulty, "faulty", "Fails on one rank only.");
