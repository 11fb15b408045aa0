#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/fe/cell_values.h>
#include <slipflow/physics/developed_polymer.h>
#include <slipflow/physics/developed_profiles.h>
#include <slipflow/physics/new_level.h>

namespace slipflow::internal
{
namespace
{
std::vector<double> ask_for_state(const BoundaryPoint &point, const bool is_initial)
{
  if (point.condition->flow_rate() != nullptr)
    return {point.given_velocity[0], point.given_velocity[1], point.given_velocity[2]};
  if (!point.condition->is_wall())
    return {};
  const WallLaw &law = *point.condition->law();
  const std::vector<double> initial = law.initial_state(
      point.tangential() * (point.velocity - point.given_velocity), point.wall_point);
  std::vector<double> values =
      is_initial || initial.empty()
          ? initial
          : law.next_state(point.slip, point.trial_stress - point.wall_point.penalty * point.slip,
                           point.wall_point);
  if (values.size() != initial.size())
    throw LawError(formatted("gives %zu state variable(s) after a step, and %zu at first",
                             values.size(), initial.size()));
  if (!std::all_of(values.begin(), values.end(),
                   [](const double value) { return std::isfinite(value); }))
    throw LawError("gives a state that is not a number");
  return values;
}

/// At first, the polymer that enters is the one inside.
template <int dim>
std::vector<double> polymer_state(const CellFlow<dim> &flow, const BoundaryPoint &point,
                                  const bool is_initial)
{
  const CellPolymer &polymer = flow.polymer;
  if (polymer.modes.empty() || !point.condition->develops_polymer())
    return {};
  if (!is_initial)
    return EnteringPolymer(polymer, point, polymer.gradients(flow.interior, flow.boundary))
        .unknowns;
  std::vector<double> values(polymer.stride);
  for (const auto &[node, shape] : point.stress_shapes)
    for (unsigned int c = 0; c < polymer.stride; ++c)
      values[c] += shape * polymer.unknowns[node * polymer.stride + c];
  return values;
}
} // namespace

template <int dim>
FlowVector initial_flow(const FlowModel &model, const Spaces<dim> &spaces)
{
  FlowVector flow = spaces.make_vector();
  const FieldVector positions = spaces.node_positions();
  const auto interpolate = [&]
  {
    for (unsigned int node = 0; node < positions.locally_owned_size() / dim; ++node)
    {
      const Tensor<1, 3> velocity =
          model.initial_velocity.vector(in_space(node_value<dim>(positions, node)));
      std::copy_n(&velocity[0], model.n_components,
                  flow.block(velocity_block).begin() + model.n_components * node);
    }
  };
  refuse_together(spaces.communicator(), [&] { within_section(model.fluid_name, interpolate); });
  distribute_constraints(spaces, spaces.shape(velocity_block), flow.block(velocity_block));
  return flow;
}

template <int dim>
WallStates wall_states_of(const FlowState<dim> &state)
{
  WallStates states;
  std::map<unsigned int, std::size_t> counts;
  std::string fault;
  const auto add_point = [&](const CellFlow<dim> &flow, const BoundaryPoint &point)
  {
    try
    {
      std::vector<double> values = ask_for_state(point, state.history == nullptr);
      for (const double value : polymer_state(flow, point, state.history == nullptr))
        values.push_back(value);
      if (counts.try_emplace(point.boundary, values.size()).first->second != values.size())
        throw LawError("has another number of state variables than elsewhere");
      if (values.empty())
        return;
      FaceStates &own = states[{flow.cell->id(), point.face}];
      own.degree = flow.degree();
      own.values.insert(own.values.end(), values.begin(), values.end());
    }
    catch (const LawError &error)
    {
      const WallLaw *law = point.condition->law();
      fault = "at " + point_text(point.position, dim) + ", " +
              (law != nullptr ? "the wall law '" + law->registered_name() + "' " : "") +
              error.what() + ".";
    }
  };
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  for (const BoundaryPoint &point : flow.boundary)
                    add_point(flow, point);
                });
  if (fault = first_text(fault, state.spaces.communicator()); !fault.empty())
    throw ConvergenceError(fault);
  return states;
}

template <int dim>
std::shared_ptr<const DevelopedProfiles>
stored_profiles(const FlowModel &model, const Spaces<dim> &spaces, const WallStates &states)
{
  const auto profiles = std::make_shared<DevelopedProfiles>();
  for (const auto &[face, own] : states)
    if (model
            .boundaries[spaces.boundary_index(
                spaces.cell(face.first)->face(face.second)->boundary_id())]
            .condition->flow_rate() != nullptr)
      for (std::size_t i = 0; i < own.values.size();
           i += n_profile_states + model.n_polymer_components())
        profiles->faces[face].emplace_back(
            Point<3>(own.values[i], own.values[i + 1], own.values[i + 2]));
  return profiles;
}

SLIPFLOW_INSTANTIATE(stored_profiles);
SLIPFLOW_INSTANTIATE(initial_flow);
SLIPFLOW_INSTANTIATE(wall_states_of);
} // namespace slipflow::internal
