#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/threshold_family.h>
#include <slipflow/physics/boundary_condition.h>
#include <slipflow/physics/lumped_boundary.h>

namespace slipflow::internal
{
namespace
{
void require_uniform(const Formula &formula, const std::string &key)
{
  if (!formula.is_uniform())
    throw InputError(
        key,
        "this is one number for the whole boundary. It may depend on t, but not on x, y or z.");
}

class UsersBoundary : public BoundaryCondition
{
public:
  explicit UsersBoundary(std::unique_ptr<BoundaryType> own) : type(std::move(own)) {}

private:
  ConstrainedComponents constrained() const override { return type->constrained(); }

  Tensor<1, 3> velocity(const Point<3> &position, const Tensor<1, 3> &normal,
                        const double time) const override
  {
    return type->velocity(position, normal, time);
  }

  Tensor<1, 3> traction(const Point<3> &position, const Tensor<1, 3> &normal,
                        const double time) const override
  {
    return type->traction(position, normal, time);
  }

  const LumpedBoundary *lumped_model() const override
  {
    return dynamic_cast<const LumpedBoundary *>(type.get());
  }

  std::unique_ptr<BoundaryType> type;
};

/// The lumped model of a periodic boundary with a Flow rate.
struct GivenFlux : LumpedBoundary
{
  std::vector<Number> equations(const Port &port) const override
  {
    return {port.flux + rate.value({}, port.time)};
  }

  Formula rate;
};
} // namespace

std::unique_ptr<BoundaryCondition> as_condition(std::unique_ptr<BoundaryType> type)
{
  if (dynamic_cast<BoundaryCondition *>(type.get()) != nullptr)
    return std::unique_ptr<BoundaryCondition>(static_cast<BoundaryCondition *>(type.release()));
  return std::make_unique<UsersBoundary>(std::move(type));
}

class VelocityBoundary : public BoundaryCondition
{
protected:
  Formula given_velocity;

private:
  void add_parameters(ParameterHandler &prm) override
  {
    given_velocity = Formula(n_components);
    given_velocity.add_parameter(prm, "Velocity", "The fluid's velocity.", required);
  }

  ConstrainedComponents constrained() const override { return ConstrainedComponents::all; }

  Tensor<1, 3> velocity(const Point<3> &position, const Tensor<1, 3> & /*normal*/,
                        const double time) const override
  {
    return given_velocity.vector(position, time);
  }
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(VelocityBoundary, "velocity", "The whole velocity is given.");

class NormalSpeed : public BoundaryCondition
{
  void add_parameters(ParameterHandler &prm) override
  {
    speed.add_parameter(prm, "Speed", "The speed along the normal, positive into the domain.",
                        required);
  }

  ConstrainedComponents constrained() const override { return ConstrainedComponents::all; }

  Tensor<1, 3> velocity(const Point<3> &position, const Tensor<1, 3> &normal,
                        const double time) const override
  {
    return -speed.value(position, time) * normal;
  }

  Formula speed;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(
    NormalSpeed, "normal speed",
    "The fluid crosses at right angles, with a given speed. The boundary may be curved.");

class FlowRate : public BoundaryCondition
{
  void add_parameters(ParameterHandler &prm) override
  {
    rate.add_parameter(prm, "Flow rate",
                       "The volume per time, positive into the domain; a formula in t.", required);
  }

  void check_parameters() const override
  {
    require_uniform(rate, "Flow rate");
#ifndef DEAL_II_WITH_UMFPACK
    throw InputError("Type", "a flow rate needs a deal.II with UMFPACK, and this one has it off.");
#endif
  }

  ConstrainedComponents constrained() const override
  {
    return ConstrainedComponents::all;
  }
  const Formula *flow_rate() const override
  {
    return &rate;
  }

  Formula rate;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(FlowRate, "flow rate",
                                "The flux is given, and crosses a plane section as the developed "
                                "flow between the neighbouring walls.");

class Wall : public VelocityBoundary
{
  void add_parameters(ParameterHandler &prm) override
  {
    given_velocity = Formula(n_components);
    given_velocity.add_parameter(prm, "Wall velocity",
                                 "The wall's own velocity. A normal part drives fluid through it.");
  }

  void read_plugins(Section &section) override
  {
    wall_law = section.read_plugin<WallLaw>("Law", "The relation between slip and wall stress.");
  }

  const WallLaw *law() const override { return wall_law.get(); }
  bool is_wall() const override { return true; }

  std::unique_ptr<WallLaw> wall_law;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Wall, "wall", "The fluid slips along it as its Law says.");

class PressureBoundary : public BoundaryCondition
{
  void add_parameters(ParameterHandler &prm) override
  {
    pressure.add_parameter(prm, "Pressure", "Minus the normal traction.", required);
  }

  ConstrainedComponents constrained() const override { return ConstrainedComponents::tangential; }

  Tensor<1, 3> traction(const Point<3> &position, const Tensor<1, 3> &normal,
                        const double time) const override
  {
    return -pressure.value(position, time) * normal;
  }

  bool passes_polymer() const override { return true; }

  Formula pressure;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(
    PressureBoundary, "pressure",
    "The normal traction is given, and the tangential velocity is zero.");

class TractionBoundary : public BoundaryCondition
{
  void add_parameters(ParameterHandler &prm) override
  {
    given_traction = Formula(n_components);
    given_traction.add_parameter(prm, "Traction", "The Cauchy stress times the outer normal.",
                                 required);
  }

  ConstrainedComponents constrained() const override { return ConstrainedComponents::none; }

  Tensor<1, 3> traction(const Point<3> &position, const Tensor<1, 3> & /*normal*/,
                        const double time) const override
  {
    return given_traction.vector(position, time);
  }

  Formula given_traction;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(TractionBoundary, "traction", "The whole traction is given.");

class Windkessel : public LumpedBoundary
{
  void add_parameters(ParameterHandler &prm) override
  {
    resistance.add_parameter(prm, "Resistance",
                             "R, the pressure per outward flux before the capacitor.", required);
    prm.add_parameter("Capacitance", capacitance, "C, the volume stored per pressure.",
                      non_negative);
    distal_resistance.add_parameter(prm, "Distal resistance",
                                    "Rd, through which the capacitor drains.");
    distal_pressure.add_parameter(prm, "Distal pressure", "Pd, the pressure into which it drains.");
    prm.declare_entry("Initial pressure", "",
                      DescribedPattern("a number", [](const std::string &text)
                                       { return text.empty() || parse_number(text); }),
                      "P at the time 0. The default is the Distal pressure.");
    prm.add_action("Initial pressure",
                   [this](const std::string &text) { initial_pressure = parse_number(text); });
  }

  void check_parameters() const override
  {
    require_uniform(resistance, "Resistance");
    require_uniform(distal_resistance, "Distal resistance");
    require_uniform(distal_pressure, "Distal pressure");
    if (capacitance > 0 && distal_resistance.is_constant() && distal_resistance.value({}) == 0)
      throw InputError("Distal resistance",
                       "this is 0, so the Capacitance would drain at once and have no effect. Give "
                       "it a value above 0, or remove the Capacitance.");
  }

  std::vector<Unknown> unknowns() const override
  {
    return {
        {"capacitor_pressure", initial_pressure ? *initial_pressure : distal_pressure.value({})}};
  }

  std::vector<Number> equations(const Port &port) const override
  {
    const Number &stored = port.values[0];
    return {port.pressure - resistance.value({}, port.time) * port.flux - stored,
            distal_resistance.value({}, port.time) * (port.flux - capacitance * port.rates[0]) -
                stored + distal_pressure.value({}, port.time)};
  }

  Formula resistance{1, Formula::Range::non_negative};
  double capacitance = 0;
  Formula distal_resistance{1, Formula::Range::non_negative};
  Formula distal_pressure;
  std::optional<double> initial_pressure;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Windkessel, "Windkessel",
                                "For the outward flux Q, the pressure is R * Q + P, with C * dP/dt "
                                "= Q - (P - Pd) / Rd. Stable under backflow.");

class Outflow : public BoundaryCondition
{
  ConstrainedComponents constrained() const override { return ConstrainedComponents::none; }
  bool is_outflow() const override { return true; }
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Outflow, "outflow",
                                "A developed flow leaves undisturbed. Stable under backflow.");

class Symmetry : public BoundaryCondition
{
  ConstrainedComponents constrained() const override { return ConstrainedComponents::all; }
  const WallLaw *law() const override { return &free_slip; }

  FreeSlip free_slip;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Symmetry, "symmetry",
                                "A mirror plane: no flow through it, and no stress along it.");

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Axis, "axis", "The axis of an Axisymmetric case.");

class Periodic : public BoundaryCondition
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Partner", partner_name,
                      "The boundary of which this one is a shifted or turned copy.",
                      checked_by_action("the name of a boundary"), required);
    prm.declare_entry("Flow rate", "", checked_by_action("a formula for a finite number"),
                      "The volume per time that enters here; a formula in t. The drop of the "
                      "pressure that drives it is found.");
    prm.add_action("Flow rate",
                   [this](const std::string &text)
                   {
                     if (text.empty())
                       drive.reset();
                     else
                       drive.emplace().rate.parse(text);
                   });
  }

  void check_parameters() const override
  {
    if (drive)
      require_uniform(drive->rate, "Flow rate");
  }

  const LumpedBoundary *lumped_model() const override { return drive ? &*drive : nullptr; }

  ConstrainedComponents constrained() const override { return ConstrainedComponents::none; }
  const std::string *partner() const override { return &partner_name; }

  std::string partner_name;
  std::optional<GivenFlux> drive;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(
    Periodic, "periodic",
    "Velocity and pressure repeat at the Partner, which must name this boundary in turn.");
} // namespace slipflow::internal
