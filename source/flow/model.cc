#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>
#include <slipflow/flow/model.h>
#include <slipflow/laws/newtonian.h>

namespace slipflow::internal
{
template <int dim>
void FlowModel<dim>::read_gravity(Section &root)
{
  Formula acceleration(dim);
  root.read(
      [&](ParameterHandler &prm)
      { acceleration.add_parameter(prm, "Gravity", "A constant acceleration, times Density."); });
  if (!acceleration.is_constant())
    throw InputError("Gravity", "must be constant. Give a force that varies as Fluid/Body force.");
  gravity = in_dimension<dim>(acceleration.vector({}));
}

template <int dim>
void FlowModel<dim>::read_fluid(Section &section)
{
  rheology = section.read_plugin<Rheology>(
      "Rheology", "The relation between shear stress and shear rate.", "Newtonian");
  section.read(
      [&](ParameterHandler &prm)
      {
        prm.add_parameter("Viscosity", rheology->viscosity,
                          "The dynamic viscosity, or the factor of that name in the Rheology.",
                          positive, required);
        prm.add_parameter("Density", density, "The density; 0 gives Stokes flow.", non_negative);
        body_force.add_parameter(prm, "Body force", "A force per volume.");
      });
  section.finish();
}

template <int dim>
void FlowModel<dim>::read_discretization(Section &section)
{
  section.read(
      [&](ParameterHandler &prm)
      {
        prm.add_parameter("Degree", degree,
                          "The degree of the velocity and the stress; the pressure has one less.",
                          whole_number(2, 20));
        prm.add_parameter(
            "Nitsche penalty", nitsche_penalty,
            "The boundary penalty, in units of viscosity times (degree / 2)^2 over cell width.",
            positive);
      });
  section.finish();
}

template <int dim>
void FlowModel<dim>::read_boundaries(Section &section, const std::vector<std::string> &names)
{
  for (const std::string &name : names)
    section.subsection(name);
  section.finish("boundary");

  for (const std::string &name : names)
  {
    Section &own = section.subsection(name);
    if (own.is_empty())
      throw InputError("Boundaries/" + name,
                       "this boundary has no condition. Add 'subsection " + name +
                           "' with a Type. Each of these needs one: " + listed(names) + ".");
    auto condition = own.read_plugin<BoundaryCondition<dim>>("Type", "The kind of boundary.");
    condition->read_plugins(own);
    own.finish();
    boundaries.push_back({name, std::move(condition)});
  }
}

template <int dim>
bool FlowModel<dim>::is_closed() const
{
  return std::all_of(boundaries.begin(), boundaries.end(),
                     [](const Boundary &boundary)
                     { return boundary.condition->held() == Held::all; });
}

template <int dim>
bool FlowModel<dim>::is_newtonian() const
{
  return dynamic_cast<const Newtonian *>(rheology.get()) != nullptr;
}

template <int dim>
std::vector<std::string> FlowModel<dim>::boundary_names() const
{
  std::vector<std::string> names;
  for (const Boundary &boundary : boundaries)
    names.push_back(boundary.name);
  return names;
}

template struct FlowModel<2>;
template struct FlowModel<3>;
} // namespace slipflow::internal
