#include <slipflow/base/patterns.h>
#include <slipflow/base/text.h>
#include <slipflow/laws/newtonian.h>
#include <slipflow/physics/model.h>

#include <boost/algorithm/string.hpp>

#include <numeric>

namespace slipflow::internal
{
namespace
{
/// Numbers may be separated as a point's are, unless a comma between digits could be a decimal one.
std::string with_semicolons(const std::string &text)
{
  const std::vector<std::string> pieces = split(text, ',');
  const auto is_number = [](const std::string &piece) { return parse_number(piece).has_value(); };
  const bool is_ambiguous = parse_number(boost::replace_first_copy(text, ",", ".")).has_value();
  return std::all_of(pieces.begin(), pieces.end(), is_number) && !is_ambiguous
             ? boost::join(pieces, ";")
             : text;
}

/// The samples may lie a little outside a curved domain, where the formula need not hold.
double geometric_mean(const Formula &formula, const std::vector<Point<3>> &points)
{
  std::vector<double> logarithms;
  for (const Point<3> &point : points)
    try
    {
      logarithms.push_back(std::log(formula.value(point)));
    }
    catch (const InputError &)
    {
      if (logarithms.empty() && &point == &points.back())
        throw;
    }
  return std::exp(std::accumulate(logarithms.begin(), logarithms.end(), 0.) /
                  static_cast<double>(logarithms.size()));
}

/// The projection of a vector on the span of some others.
Tensor<1, 3> part_along(const std::vector<Tensor<1, 3>> &directions, const Tensor<1, 3> &vector)
{
  Tensor<1, 3> part;
  Tensor<2, 3> across = identity<3>();
  for (const Tensor<1, 3> &direction : directions)
    if (const Tensor<1, 3> rest = across * direction; rest.norm() > 1e-8 * direction.norm())
    {
      part += vector * rest / rest.norm_square() * rest;
      across -= outer_product(rest, rest) / rest.norm_square();
    }
  return part;
}

void check_solvent(const FlowModel &model)
{
  if (!(model.rheology->viscosity > 0) && (model.viscosity_varies || !model.is_newtonian()))
    throw InputError("Fluid/Viscosity", "a formula, or the factor of a Rheology, must be above 0. "
                                        "For no solvent, give 0 and no Rheology.");
  if (shear_or_nan(*model.rheology, 1e-30).stress >
          0.5 * shear_or_nan(*model.rheology, 1e-20).stress &&
      !model.is_newtonian())
    throw InputError("Fluid/Rheology", "a polymer's solvent can have no yield stress. For an "
                                       "elastic fluid with one, take the Model Saramito.");
}

/// Gravity and the other periods must stay as they are under the turn.
void check_turn(const PeriodicMap &map, const std::vector<PeriodicMap> &all,
                const Tensor<1, 3> &gravity)
{
  const auto is_across = [&](const Tensor<1, 3> &vector)
  { return cross_product_3d(map.turn->axis, vector).norm() > 1e-6 * vector.norm(); };
  const std::string fact = "the partner is a copy that is " + map.turn->describe() + ", ";
  if (is_across(gravity))
    throw InputError(fact + "but Gravity is not along that axis, so the flow cannot repeat.");
  for (const PeriodicMap &other : all)
    if (&other != &map && (other.turn || is_across(other.shift)))
      throw InputError(fact + "so any other periodic pair must be shifted along that axis.");
}
} // namespace

void FlowModel::read_top_level(Section &root)
{
  unsigned int revolves = 0;
  unsigned int axis = 1;
  unsigned int swirls = 0;
  Formula acceleration(dimension);
  root.read(
      [&](ParameterHandler &prm)
      {
        add_choice(prm, "Axisymmetric", revolves, {"false", "true"}, "false",
                   "Whether the plane stands for its revolution about the Axis.");
        add_choice(prm, "Axis", axis, {"x", "y"}, "y",
                   "The axis of an Axisymmetric case. The other coordinate is the radius.");
        add_choice(prm, "Swirl", swirls, {"false", "true"}, "false",
                   "Whether the fluid may also turn about the axis. Vectors then have a third "
                   "component, around it.");
      });
  n_components = dimension == 2 && swirls == 1 ? 3 : dimension;
  root.read(
      [&](ParameterHandler &prm)
      {
        prm.declare_entry(
            "Gravity", "0",
            checked_by_action(formatted("%u constants, separated by ';' or ', '", dimension)),
            "A constant acceleration, times Density.");
        prm.add_action("Gravity",
                       [&](const std::string &text)
                       {
                         // With Swirl, it may have the third component too.
                         const std::string components = with_semicolons(text);
                         acceleration =
                             Formula(split(components, ';').size() == n_components ? n_components
                                                                                   : dimension);
                         acceleration.parse(components);
                       });
      });
  if (!acceleration.is_constant())
    throw InputError("Gravity", "must be constant. Give a force that varies as Fluid/Body force.");
  gravity = acceleration.vector({});
  is_axisymmetric = revolves == 1;
  if (is_axisymmetric && dimension == 3)
    throw InputError("Axisymmetric", "this needs Dimension = 2. Set that, or remove this key.");
  if (swirls == 1 && !is_axisymmetric)
    throw InputError("Swirl", "this needs an axis. Set Axisymmetric = true, or remove this key.");
  if (axis == 0 && !is_axisymmetric)
    throw InputError("Axis", "this has no effect. Set Axisymmetric = true, or remove this key.");
  radial = 1 - axis;
  if (is_axisymmetric && (gravity[radial] != 0 || gravity[2] != 0))
    throw InputError("Gravity", formatted("in an Axisymmetric case it must lie along the axis, %c.",
                                          "xy"[axis]));
}

void FlowModel::read_fluid(Section &section, const SamplePoints &sample_points)
{
  body_force = Formula(n_components);
  initial_velocity = Formula(n_components);
  if (polymer.is_present())
    viscosity = Formula(1, Formula::Range::non_negative);
  rheology = section.read_plugin<Rheology>(
      "Rheology", "The relation between shear stress and shear rate.", "Newtonian");
  section.read(
      [&](ParameterHandler &prm)
      {
        viscosity.add_parameter(prm, "Viscosity",
                                "The dynamic viscosity, or the factor of that name in the "
                                "Rheology. With a Polymer it is the solvent's, and may be 0.",
                                required);
        prm.add_parameter("Density", density, "The density; 0 gives Stokes flow.", non_negative);
        body_force.add_parameter(prm, "Body force", "A force per volume.");
        drag.add_parameter(prm, "Drag", "The force per volume is -Drag times the velocity.");
        initial_velocity.add_parameter(prm, "Initial velocity",
                                       "The velocity at the time 0, if Time has an End.");
      });
  viscosity_varies = !viscosity.is_constant();
  within_section(fluid_name,
                 [&]
                 {
                   rheology->viscosity = viscosity_varies
                                             ? geometric_mean(viscosity, sample_points())
                                             : viscosity.value({});
                 });
  section.finish();
  if (polymer.is_present())
    check_solvent(*this);
}

void FlowModel::read_discretization(Section &section, const bool is_unsteady)
{
  unsigned int stabilization = 0;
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
        add_choice(prm, "Stabilization", stabilization, {"auto", "true", "false"}, "auto",
                   "Grad-div, and SUPG where cells are coarse for the flow. In steady flow, auto "
                   "takes SUPG alone, and only where they are much too coarse.");
      });
  section.finish();
  is_stabilized = stabilization == 1 || (stabilization == 0 && is_unsteady);
  // Without SUPG, steady branches begin to end in folds of the mesh at Péclet numbers of about 6.
  if (stabilization != 2)
    least_peclet = is_stabilized ? 1 : 4;
}

void FlowModel::read_boundaries(Section &section, const std::vector<std::string> &names,
                                const std::string &hint)
{
  for (const std::string &name : names)
    section.subsection(name);
  section.finish("boundary");

  for (const std::string &name : names)
  {
    Section &own = section.subsection(name);
    if (own.is_empty())
      throw InputError("Boundaries/" + name,
                       formatted("this boundary has no condition. Add 'subsection %s' with a Type. "
                                 "Each of these needs one: %s.%s",
                                 name.c_str(), listed(names).c_str(), hint.c_str()));
    auto condition = as_condition(own.read_plugin<BoundaryType>(
        "Type", "The kind of boundary.", "",
        [&](BoundaryType &created) { created.n_components = n_components; }));
    condition->read_plugins(own);
    own.finish();
    if (condition->is_axis() && !is_axisymmetric)
      throw InputError(
          "Boundaries/" + name + "/Type",
          "an axis needs 'set Axisymmetric = true'. A mirror plane has the Type symmetry.");
    if (condition->lumped_model() != nullptr)
      lumped_boundaries.push_back(boundaries.size());
    boundaries.push_back({name, std::move(condition)});
  }
}

void FlowModel::read_surrounding(Section &section, const SamplePoints &sample_points)
{
  surrounding = std::make_unique<FlowModel>(dimension);
  FlowModel &other = *surrounding;
  other.fluid_name = "Surrounding fluid";
  other.read_fluid(section, sample_points);
  other.is_axisymmetric = is_axisymmetric;
  other.gravity = gravity;
  other.degree = degree;
  other.nitsche_penalty = nitsche_penalty;
  other.is_stabilized = is_stabilized;
  other.least_peclet = least_peclet;
  other.boundaries = boundaries;
  other.periods = periods;
  other.driving_gravity = driving_gravity;
}

bool FlowModel::is_closed() const
{
  return std::none_of(boundaries.begin(), boundaries.end(),
                      [](const Boundary &boundary) { return boundary.condition->is_open(); });
}

std::vector<std::pair<unsigned int, unsigned int>> FlowModel::periodic_pairs() const
{
  std::vector<std::pair<unsigned int, unsigned int>> pairs;
  for (unsigned int own = 0; own < boundaries.size(); ++own)
  {
    const std::string &name = boundaries[own].name;
    const auto &condition = boundaries[own].condition;
    if (!condition->is_periodic())
      continue;
    const std::string key = "Boundaries/" + name + "/Partner";
    const std::string &partner = *condition->partner();
    unsigned int other = 0;
    within_section(key, [&] { other = index_of_choice(partner, boundary_names()); });
    const std::string *answer = boundaries[other].condition->partner();
    if (other == own)
      throw InputError(key, "a boundary cannot be its own partner. Name the opposite one.");
    if (answer == nullptr || !same_name(*answer, name))
      throw InputError(key, formatted("'%s' must have Type = periodic and Partner = %s.",
                                      partner.c_str(), name.c_str()));
    if (condition->lumped_model() != nullptr &&
        boundaries[other].condition->lumped_model() != nullptr)
      throw InputError(
          "Boundaries/" + name + "/Flow rate",
          "the partner has one too. Keep that of the boundary through which the flow enters.");
    if (own < other)
      pairs.emplace_back(own, other);
  }
  return pairs;
}

void FlowModel::set_periods(const std::vector<PeriodicMap> &maps)
{
  const std::vector<std::pair<unsigned int, unsigned int>> pairs = periodic_pairs();
  periods.clear();
  turn.reset();
  for (std::size_t i = 0; i < maps.size(); ++i)
  {
    const PeriodicMap &map = maps[i];
    Boundary &first = boundaries[pairs[i].first];
    Boundary &second = boundaries[pairs[i].second];
    if (is_axisymmetric && (map.turn || std::abs(map.shift[radial]) > 1e-8 * map.shift.norm()))
      throw InputError(
          "Axisymmetric",
          formatted("the flow can be periodic only along the axis, %c.", "xy"[axial()]));
    if (map.turn)
    {
      within_section("Boundaries/" + first.name + "/Partner",
                     [&] { check_turn(map, maps, gravity); });
      turn = map.turn;
      first.period_angle = turn->angle;
      second.period_angle = -turn->angle;
      continue;
    }
    periods.push_back(map.shift);
    std::vector<Tensor<1, 3>> others;
    for (const PeriodicMap &other : maps)
      if (&other != &map)
        others.push_back(other.shift);
    const Tensor<1, 3> own = map.shift - part_along(others, map.shift);
    first.period_gradient = own.norm() > 1e-8 * map.shift.norm()
                                ? own / own.norm_square()
                                : map.shift / map.shift.norm_square();
    second.period_gradient = -first.period_gradient;
  }
  driving_gravity = part_along(periods, gravity);
}

Tensor<1, 3> FlowModel::periodic_drive(const unsigned int boundary, const Point<3> &position) const
{
  const Boundary &own = boundaries[boundary];
  if (own.period_angle == 0)
    return own.period_gradient;
  const Tensor<1, 3> around = cross_product_3d(turn->axis, position - turn->centre);
  return around / (own.period_angle * around.norm_square());
}

bool FlowModel::has_free_surface() const
{
  return std::any_of(boundaries.begin(), boundaries.end(),
                     [](const Boundary &boundary)
                     { return boundary.condition->is_free_surface(); });
}

bool FlowModel::has_weight_on_outflow() const
{
  return has_density() && gravity.norm() > 0 &&
         std::any_of(boundaries.begin(), boundaries.end(),
                     [](const Boundary &boundary) { return boundary.condition->is_outlet(); });
}

bool FlowModel::has_varying_material() const
{
  return std::any_of(coefficients.begin(), coefficients.end(),
                     [&](const Formula *formula)
                     { return formula != &body_force && !formula->is_constant(); });
}

bool FlowModel::is_newtonian() const
{
  return dynamic_cast<const Newtonian *>(rheology.get()) != nullptr;
}

std::vector<std::string> FlowModel::boundary_names() const
{
  std::vector<std::string> names;
  for (const Boundary &boundary : boundaries)
    names.push_back(boundary.name);
  return names;
}

} // namespace slipflow::internal
