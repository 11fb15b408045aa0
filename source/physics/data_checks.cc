#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/fe/surface_point.h>
#include <slipflow/physics/data_checks.h>
#include <slipflow/physics/lumped_flow.h>
#include <slipflow/physics/plane_section.h>

namespace slipflow::internal
{
namespace
{
/// Whether the rheology accepts the Viscosity of this point.
void check_viscosity(const FlowModel &model, const Point<3> &position, const double time)
{
  if (!model.viscosity_varies)
    return;
  const LocalViscosity local(*model.rheology, model.viscosity_ratio(position, time));
  model.rheology->check_parameters();
}

template <int dim>
void evaluate_coefficients(const FlowModel &model, const Spaces<dim> &spaces, const double time)
{
  std::vector<const Formula *> varying;
  std::copy_if(model.coefficients.begin(), model.coefficients.end(), std::back_inserter(varying),
               [](const Formula *formula) { return !formula->is_constant(); });
  if (varying.empty())
    return;
  hp::FEValues<dim> values(spaces.mappings, spaces.elements, spaces.quadratures,
                           update_quadrature_points);
  for (const auto &cell : spaces.dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
    {
      values.reinit(cell);
      for (const Point<dim> &position : values.get_present_fe_values().get_quadrature_points())
      {
        for (const Formula *formula : varying)
          formula->vector(in_space(position), time);
        check_viscosity(model, in_space(position), time);
      }
    }
  for_each_surface_point(spaces, spaces.mappings,
                         [&](const SurfacePoint &point)
                         {
                           if (!model.boundaries[point.boundary].condition->is_axis())
                             check_viscosity(model, point.position, time);
                         });
}

void evaluate_condition(const BoundaryCondition &condition, const SurfacePoint &point,
                        const double time)
{
  condition.velocity(point.position, point.normal, time);
  condition.traction(point.position, point.normal, time);
  if (const WallLaw *law = condition.law())
    try
    {
      // A law may look at some of its coefficients only while it slips.
      const WallPoint at = point.wall_point(law, time);
      const double threshold = law->threshold(at);
      law->slip((std::isinf(threshold) ? 0 : 2 * threshold + 1) * tangents(at.normal)[0], at);
    }
    catch (const LawError &)
    {
      // The flow may never come to this stress.
    }
}

void check_axis(const BoundaryCondition &condition, const SurfacePoint &point,
                const unsigned int radial)
{
  const bool is_on_axis = std::abs(point.position[radial]) <= 1e-8 * point.area;
  if (is_on_axis != condition.is_axis())
    throw InputError(
        "Type",
        "at " + point_text(point.position, 2) +
            (is_on_axis
                 ? ", this boundary lies on the axis. Set its Type to axis."
                 : formatted(", this boundary lies off the axis, %c = 0. Choose another Type.",
                             "xy"[radial])));
}

std::string key_of_flux(const BoundaryCondition &condition)
{
  if (condition.flow_rate() != nullptr)
    return "/Flow rate";
  if (condition.law() != nullptr)
    return "/Wall velocity";
  return condition.registered_name() == "velocity" ? "/Velocity" : "";
}

/// The formulas that hold for a whole boundary.
template <int dim>
void evaluate_rates_and_models(const FlowModel &model, const Spaces<dim> &spaces, const double time)
{
  OperatingPoint at;
  at.time = time;
  for (const auto &[name, condition, gradient, angle] : model.boundaries)
    if (const Formula *rate = condition->flow_rate())
      within_section("Boundaries/" + name, [&] { rate->value({}, time); });
  for (unsigned int i = 0; i < model.lumped_boundaries.size(); ++i)
    within_section(
        "Boundaries/" + model.boundaries[model.lumped_boundaries[i]].name,
        [&] {
          LumpedModels{model, at}.resting_pressure(i, typical_resistance(model, spaces, at));
        });
}

template <int dim>
void check_flux_balance(const FlowModel &model, const Spaces<dim> &spaces, const double time,
                        const double typical_speed)
{
  std::vector<double> fluxes(model.boundaries.size());
  double allowed = 0;
  const auto add_point = [&](const SurfacePoint &point)
  {
    const Tensor<1, 3> velocity =
        model.boundaries[point.boundary].condition->velocity(point.position, point.normal, time);
    const double area = point.area * model.revolution(point.position);
    fluxes[point.boundary] += area * velocity * point.normal;
    // Allow for the error of quadrature, and for that of the normal of a wall that slides.
    allowed += area * (5e-4 * std::abs(velocity * point.normal) +
                       1e-7 * (velocity.norm() + typical_speed));
  };
  for_each_surface_point(spaces, spaces.mappings, add_point);
  Utilities::MPI::sum(fluxes, spaces.communicator(), fluxes);

  allowed = Utilities::MPI::sum(allowed, spaces.communicator());
  for (unsigned int id = 0; id < fluxes.size(); ++id)
    if (const Formula *rate = model.boundaries[id].condition->flow_rate())
    {
      fluxes[id] = -rate->value({}, time);
      allowed += 1e-6 * std::abs(fluxes[id]);
    }
  const double net = std::accumulate(fluxes.begin(), fluxes.end(), 0.);
  if (std::abs(net) <= allowed)
    return;

  std::vector<std::string> shares;
  for (unsigned int id = 0; id < fluxes.size(); ++id)
    if (std::abs(fluxes[id]) > 1e-6 * std::abs(net))
      shares.push_back(formatted("%s %g", model.boundaries[id].name.c_str(), fluxes[id]));
  const auto [lowest, highest] = std::minmax_element(fluxes.begin(), fluxes.end());
  const auto &culprit = model.boundaries[(net < 0 ? lowest : highest) - fluxes.begin()];
  throw InputError("Boundaries/" + culprit.name + key_of_flux(*culprit.condition),
                   formatted("the domain is closed, but has a net %s of %g (outward flux: %s). "
                             "Balance the velocities and flow rates, or open a boundary with the "
                             "Type pressure, traction, outflow or Windkessel.",
                             net < 0 ? "inflow" : "outflow", std::abs(net),
                             listed(shares).c_str()));
}
} // namespace

template <int dim>
void check_data(const FlowModel &model, const Spaces<dim> &spaces, const double time,
                const double typical_speed)
{
  const auto evaluate_boundary = [&](const SurfacePoint &point)
  {
    if (model.is_axisymmetric && point.position[model.radial] < -1e-8 * point.area)
      throw InputError(
          "Axisymmetric",
          formatted("%c is the radius, but the domain reaches %s. Take only the half with %c >= 0.",
                    "xy"[model.radial], point_text(point.position, 2).c_str(), "xy"[model.radial]));
    const auto &boundary = model.boundaries[point.boundary];
    within_section("Boundaries/" + boundary.name,
                   [&]
                   {
                     if (model.is_axisymmetric)
                       check_axis(*boundary.condition, point, model.radial);
                     evaluate_condition(*boundary.condition, point, time);
                   });
  };
  refuse_together(
      spaces.communicator(),
      [&]
      {
        within_section(model.fluid_name, [&] { evaluate_coefficients(model, spaces, time); });
        if (const auto &other = model.surrounding)
          within_section(other->fluid_name, [&] { evaluate_coefficients(*other, spaces, time); });
        for_each_surface_point(spaces, spaces.mappings, evaluate_boundary);
      });
  evaluate_rates_and_models(model, spaces, time);
  for (unsigned int id = 0; id < model.boundaries.size() && time == 0; ++id)
    if (model.boundaries[id].condition->flow_rate() != nullptr)
      const PlaneSection<dim> section(model, spaces, id);
  if (model.is_closed())
    check_flux_balance(model, spaces, time, typical_speed);
}

SLIPFLOW_INSTANTIATE(check_data);
} // namespace slipflow::internal
