#include <slipflow/base/formula.h>
#include <slipflow/base/patterns.h>
#include <slipflow/flow/boundary_condition.h>
#include <slipflow/laws/threshold_family.h>

namespace slipflow::internal
{
template <int dim>
class VelocityBoundary : public BoundaryCondition<dim>
{
protected:
  Formula given_velocity{dim};

private:
  void add_parameters(ParameterHandler &prm) override
  {
    given_velocity.add_parameter(prm, "Velocity", "The fluid's velocity.", required);
  }

  Held held() const override { return Held::all; }

  Tensor<1, dim> velocity(const Point<dim> &position, const double time) const override
  {
    return in_dimension<dim>(given_velocity.vector(in_space(position), time));
  }
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(VelocityBoundary, "velocity", "The whole velocity is given.");

template <int dim>
class Wall : public VelocityBoundary<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    this->given_velocity.add_parameter(
        prm, "Wall velocity", "The wall's own velocity. A normal part drives fluid through it.");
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

template <int dim>
class PressureBoundary : public BoundaryCondition<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    pressure.add_parameter(prm, "Pressure", "Minus the normal traction.", required);
  }

  Held held() const override { return Held::tangential; }

  Tensor<1, dim> traction(const Point<dim> &position, const Tensor<1, dim> &normal,
                          const double time) const override
  {
    return -pressure.value(in_space(position), time) * normal;
  }

  Formula pressure;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(
    PressureBoundary, "pressure",
    "The normal traction is given, and the tangential velocity is zero.");

template <int dim>
class TractionBoundary : public BoundaryCondition<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    given_traction.add_parameter(prm, "Traction", "The Cauchy stress times the outer normal.",
                                 required);
  }

  Held held() const override { return Held::none; }

  Tensor<1, dim> traction(const Point<dim> &position, const Tensor<1, dim> & /*normal*/,
                          const double time) const override
  {
    return in_dimension<dim>(given_traction.vector(in_space(position), time));
  }

  Formula given_traction{dim};
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(TractionBoundary, "traction", "The whole traction is given.");

template <int dim>
class Outflow : public BoundaryCondition<dim>
{
  Held held() const override { return Held::none; }
  bool is_outflow() const override { return true; }
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Outflow, "outflow",
                                "A developed flow leaves undisturbed. Stable under backflow.");

template <int dim>
class Symmetry : public BoundaryCondition<dim>
{
  Held held() const override { return Held::all; }
  const WallLaw *law() const override { return &free_slip; }

  FreeSlip free_slip;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Symmetry, "symmetry",
                                "A mirror plane: no flow through it, and no stress along it.");

SLIPFLOW_REGISTER_BOUNDARY_TYPE(Axis, "axis", "The line x = 0 of an Axisymmetric case.");

template <int dim>
class Periodic : public BoundaryCondition<dim>
{
  void add_parameters(ParameterHandler &prm) override
  {
    prm.add_parameter("Partner", partner_name, "The boundary of which this one is a shifted copy.",
                      checked_by_action("the name of a boundary"), required);
  }

  Held held() const override { return Held::none; }
  const std::string *partner() const override { return &partner_name; }

  std::string partner_name;
};

SLIPFLOW_REGISTER_BOUNDARY_TYPE(
    Periodic, "periodic",
    "Velocity and pressure repeat at the Partner, which must name this boundary in turn.");
} // namespace slipflow::internal
