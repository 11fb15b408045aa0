// One plugin of each kind, and some that fail.
#include <slipflow/slipflow.h>

#include <limits>
#include <stdexcept>

namespace user
{
/// The law without Sacado: Friction |s|² + r |s| = |z|.
class Quadratic : public slipflow::WallLaw
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Friction", friction, "Stress per squared slip speed.", slipflow::positive);
  }

  slipflow::Slip slip(const dealii::Tensor<1, 3> &z, const slipflow::WallPoint &at) const override
  {
    const double root = std::sqrt(at.penalty * at.penalty + 4 * friction * z.norm());
    const double ratio = 2 / (at.penalty + root);
    const dealii::Tensor<2, 3> identity = dealii::unit_symmetric_tensor<3>();
    const dealii::Tensor<1, 3> along = z.norm() > 0 ? z / z.norm() : z;
    return {ratio * z, ratio * identity + (1 / root - ratio) * outer_product(along, along)};
  }

  double friction = 1;
};

/// Navier's law with the friction 1 + w, where the wear w follows dw/dt = 1 − w from 0.
class Wearing : public slipflow::ImplicitWallLaw<Wearing>
{
public:
  template <typename Number>
  Number relation(const Number &slip, const Number &stress, const Number & /*normal_stress*/,
                  const slipflow::WallPoint &point) const
  {
    return stress - (1 + wear(point)) * slip;
  }

private:
  static double wear(const slipflow::WallPoint &point)
  {
    return (1 + point.memory.rate_offset(0)) / (1 + point.memory.rate_factor);
  }

  std::vector<double> initial_state(const dealii::Tensor<1, 3> & /*slip*/,
                                    const slipflow::WallPoint & /*point*/) const override
  {
    return {0};
  }

  std::vector<double> next_state(const dealii::Tensor<1, 3> & /*slip*/,
                                 const dealii::Tensor<1, 3> & /*stress*/,
                                 const slipflow::WallPoint &point) const override
  {
    return {wear(point)};
  }
};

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

/// Ellis's fluid: Viscosity · rate = stress + stress³ / Half stress².
class Ellis : public slipflow::ImplicitRheology<Ellis>
{
public:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Half stress", half, "Where the viscosity has halved.", slipflow::positive);
  }

  template <typename Number>
  Number relation(const Number &rate, const Number &stress) const
  {
    return viscosity * rate - stress * (1 + pow(stress / half, 2));
  }

private:
  double half = 1;
};

class Rootless : public slipflow::ImplicitRheology<Rootless>
{
public:
  template <typename Number>
  Number relation(const Number &rate, const Number &stress) const
  {
    return stress + rate;
  }
};

/// The box of prm/channel.prm, with the top raised to Height.
template <int dim>
class Slab : public slipflow::Shape<dim>
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Height", height, "In y.", slipflow::positive);
    prm.add_parameter("Top id", top, "Anything but 3 is wrong.");
  }

  std::vector<std::string> boundary_names() const override
  {
    return {"left", "right", "bottom", "top"};
  }

  unsigned int boundary_at(const dealii::Point<dim> &point) const override
  {
    if (point[0] < 1e-9 || point[0] > 4 - 1e-9)
      return point[0] < 2 ? 0 : 1;
    return point[1] < 0.5 ? 2 : top;
  }

  std::vector<slipflow::Block<dim>> blocks(const unsigned int cells_across) const override
  {
    dealii::Point<dim> upper;
    std::array<double, dim> cells{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      upper[i] = i == 0 ? 4 : 1;
      cells[i] = upper[i] * cells_across;
    }
    return {slipflow::box_block<dim>({}, upper, cells)};
  }

  dealii::Point<dim> to_space(const dealii::Point<dim> &point) const override
  {
    return stretched(point, height);
  }

  dealii::Point<dim> to_chart(const dealii::Point<dim> &point) const override
  {
    return stretched(point, 1 / height);
  }

  static dealii::Point<dim> stretched(dealii::Point<dim> point, const double factor)
  {
    point[1] *= factor;
    return point;
  }

  double height = 1;
  unsigned int top = 3;
};

template <int dim>
class Moment : public slipflow::Postprocessor<dim>
{
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Power", power, "Of y.");
  }

  std::map<std::string, double> evaluate(const slipflow::Solution<dim> &solution) const override
  {
    return {{"value", solution.integrate(
                          [this](const slipflow::FlowValues<dim> &point)
                          { return point.velocity[0] * std::pow(point.position[1], power); })}};
  }

  double power = 0;
};
} // namespace user

SLIPFLOW_REGISTER_WALL_LAW(user::Quadratic, "quadratic", "stress = Friction * slip^2.");
SLIPFLOW_REGISTER_WALL_LAW(user::Faulty, "faulty", "Fails on one rank only.");
SLIPFLOW_REGISTER_WALL_LAW(user::Wearing, "wearing", "Friction that grows with time.");
SLIPFLOW_REGISTER_RHEOLOGY(user::Ellis, "Ellis", "A fluid that thins with the stress.");
SLIPFLOW_REGISTER_RHEOLOGY(user::Rootless, "rootless", "No fluid.");
SLIPFLOW_REGISTER_SHAPE(user::Slab, "slab", "A channel.");
SLIPFLOW_REGISTER_POSTPROCESSOR(user::Moment, "moment", "The integral of u y^Power.");

class CubicLine : public slipflow::ContactLineLaw
{
  double friction(const double speed, const slipflow::ContactLinePoint & /*point*/) const override
  {
    return 10 * speed * speed * speed;
  }
};
SLIPFLOW_REGISTER_CONTACT_LINE_LAW(CubicLine, "cubic", "force = 10 speed^3.");

class Thinning : public slipflow::ConformationModel<Thinning>
{
public:
  template <typename Number>
  Number relaxation(const Number &extension, const slipflow::Extensions<Number> &all) const
  {
    return (1 + thinning * all.trace()) * extension;
  }

private:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Thinning", thinning, "How stretch speeds relaxation.", slipflow::positive);
  }

  double thinning = 1;
};
SLIPFLOW_REGISTER_POLYMER_MODEL(Thinning, "thinning", "A network that breaks up under stretch.");
