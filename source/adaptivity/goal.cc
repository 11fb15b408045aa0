#include <slipflow/adaptivity/goal.h>
#include <slipflow/base/text.h>
#include <slipflow/fe/local_blocks.h>
#include <slipflow/fe/point_basis.h>
#include <slipflow/operators/batched_cells.h>
#include <slipflow/physics/residuals.h>
#include <slipflow/polymer/cell_couplings.h>

#include <regex>

namespace slipflow::internal
{
std::optional<Goal> parse_goal(const std::string &text, const GoalNames &names)
{
  if (text.empty())
    return {};
  std::smatch parts;
  const auto matches = [&](const char *pattern)
  {
    // std::regex recurses on each character.
    return text.size() < 1000 &&
           std::regex_match(text, parts, std::regex(pattern, std::regex::icase));
  };
  const auto axis = [&](const std::string &letter)
  {
    std::vector<std::string> axes{"x", "y", "z"};
    axes.resize(names.n_components);
    return index_of_choice(letter, axes);
  };

  if (matches(R"(flux\s+(.+))"))
    return Goal{Goal::Kind::flux, index_of_choice(parts[1], names.boundaries)};
  if (matches(R"(pressure\s+(.+))"))
    return Goal{Goal::Kind::pressure, index_of_choice(parts[1], names.boundaries)};
  if (matches(R"(force\s+(.*\S)\s+([xyz]))"))
    return Goal{Goal::Kind::force, index_of_choice(parts[1], names.boundaries), axis(parts[2])};
  if (matches(names.dimension == 3 ? R"(torque\s+(.*\S)\s+([xyz]))" : R"(torque\s+(.+))"))
    return Goal{Goal::Kind::torque, index_of_choice(parts[1], names.boundaries),
                names.dimension == 3 ? axis(parts[2]) : 0};
  if (!matches(R"(probe\s+(\d{1,9})\s+(?:pressure|velocity\s+([xyz])))"))
    throw InputError("cannot read '" + shortened(text) + "'. Expected " + goal_forms + ".");
  const auto index = static_cast<unsigned int>(std::stoul(parts[1]));
  if (index >= names.n_probes)
    throw InputError(formatted("there is no probe %u. Output/Probes has %zu, numbered from 0.",
                               index, names.n_probes));
  return Goal{Goal::Kind::probe, index, parts[2].matched ? axis(parts[2]) : names.n_components};
}

template <int dim>
GoalFunctional<dim>::GoalFunctional(const Goal &goal, const std::vector<Point<dim>> &probes,
                                    const FlowState<dim> &state)
    : goal(goal), state(state)
{
  if (goal.kind == Goal::Kind::probe)
    location = locate_probes<dim>({probes[goal.index]}, state.spaces.dof_handler,
                                  state.spaces.mappings)[0];
  if (goal.kind == Goal::Kind::pressure)
  {
    for_each_boundary_point(state, [&](const BoundaryPoint &point)
                            { area += point.boundary == goal.index ? point.weight : 0; });
    area = Utilities::MPI::sum(area, state.spaces.communicator());
  }
}

template <int dim>
double GoalFunctional<dim>::on_cell(const CellFlow<dim> &flow,
                                    Vector<double> *const derivative) const
{
  if (goal.kind == Goal::Kind::probe)
    return probe(flow, derivative);
  if (std::none_of(flow.boundary.begin(), flow.boundary.end(),
                   [&](const BoundaryPoint &point) { return point.boundary == goal.index; }))
    return 0;
  if (goal.kind == Goal::Kind::pressure)
    return pressure(flow, derivative);
  return goal.kind == Goal::Kind::flux ? flux(flow, derivative) : force(flow, derivative);
}

template <int dim>
void GoalFunctional<dim>::add_global_derivative(const CellFlow<dim> &flow,
                                                std::vector<double> &derivative) const
{
  if (goal.kind != Goal::Kind::force && goal.kind != Goal::Kind::torque)
    return;
  for (unsigned int i = 0; i < derivative.size(); ++i)
    for (const BoundaryPoint &point : flow.boundary)
      if (point.boundary == flow.model.lumped_boundaries[i] && point.condition->is_open())
        derivative[i] += point.weight * force_direction(point) * point.normal;
}

template <int dim>
double GoalFunctional<dim>::pressure(const CellFlow<dim> &flow,
                                     Vector<double> *const derivative) const
{
  const auto share = [&](const BoundaryPoint &point)
  { return point.boundary == goal.index ? 1 / area : 0; };
  double value = 0;
  for (const BoundaryPoint &point : flow.boundary)
    value += point.weight * share(point) * point.pressure();
  if (derivative != nullptr)
    flow.integrate_boundary(
        [&](const BoundaryPoint &point) {
          return Integrand{{}, {}, share(point), {}};
        },
        *derivative);
  return value;
}

template <int dim>
Tensor<1, 3> GoalFunctional<dim>::force_direction(const BoundaryPoint &point) const
{
  if (point.boundary != goal.index)
    return {};
  return goal.kind == Goal::Kind::torque ? state.model.rotation(goal.component, point.position)
                                         : Tensor<1, 3>(Point<3>::unit_vector(goal.component));
}

template <int dim>
double GoalFunctional<dim>::flux(const CellFlow<dim> &flow, Vector<double> *const derivative) const
{
  double value = 0;
  for (const BoundaryPoint &point : flow.boundary)
    if (point.boundary == goal.index)
      value += point.weight * point.normal_velocity();
  if (derivative != nullptr &&
      flow.model.boundaries[goal.index].condition->constrained() != ConstrainedComponents::all)
    flow.integrate_boundary(
        [&](const BoundaryPoint &point) {
          return Integrand{(point.boundary == goal.index ? 1. : 0.) * point.normal, {}, 0, {}};
        },
        *derivative);
  return value;
}

template <int dim>
double GoalFunctional<dim>::force(const CellFlow<dim> &flow, Vector<double> *const derivative) const
{

  double value = 0;
  std::vector<WallLoad> loads;
  for (const BoundaryPoint &point : flow.boundary)
  {
    value -= point.weight * (discrete_traction(point) * force_direction(point));
    loads.push_back(point.condition->is_periodic() ? WallLoad{{}, force_direction(point)}
                                                   : WallLoad{force_direction(point), {}});
  }
  if (derivative == nullptr)
    return value;
  std::vector<double> responses;
  const Vector<double> by_flow =
      differentiate_wall_functional(flow, loads, flow.polymer.modes.empty() ? nullptr : &responses);
  std::transform(by_flow.begin(), by_flow.end(), derivative->begin(), derivative->begin(),
                 std::plus<>());
  if (!responses.empty())
    StressCoupling(flow).apply_transposed(responses.data(), derivative->begin() + by_flow.size(),
                                          loads.data());
  flow.integrate_boundary(
      [&](const BoundaryPoint &point) {
        return Integrand{{}, {}, force_direction(point) * point.normal, {}};
      },
      *derivative);
  return value;
}

template <int dim>
double GoalFunctional<dim>::probe(const CellFlow<dim> &flow, Vector<double> *const derivative) const
{
  double value = 0;
  const unsigned int n_components = flow.model.n_components;
  const bool is_pressure = goal.component == n_components;
  for (const auto &[cell, unit_point] : location.places)
    if (cell == flow.cell)
    {
      const FlowPoint point = flow.at(unit_point);
      value +=
          (is_pressure ? point.pressure() : point.velocity[goal.component]) / location.n_places;
      if (derivative == nullptr)
        continue;
      PointBasis<dim> basis(flow.degree() - (is_pressure ? 1 : 0));
      Shapes<dim> shapes;
      basis.move_to(unit_point);
      basis.shapes({}, shapes);
      for (unsigned int a = 0; a < shapes.size(); ++a)
        (*derivative)[is_pressure ? n_components * flow.interior.size() + a
                                  : a * n_components + goal.component] +=
            shapes.values[a] / location.n_places;
    }
  return value;
}

template class GoalFunctional<2>;
template class GoalFunctional<3>;
} // namespace slipflow::internal
