#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/flow/new_level.h>

namespace slipflow::internal
{
namespace
{
template <int dim>
std::vector<double> ask_for_state(const BoundaryPoint<dim> &point, const bool is_initial)
{
  const WallLaw &law = *point.condition->law();
  const std::vector<double> initial = law.initial_state(
      in_dimension<3>(tangential_projector(point.normal) * (point.velocity - point.given_velocity)),
      point.wall_point);
  std::vector<double> values =
      is_initial || initial.empty()
          ? initial
          : law.next_state(
                in_dimension<3>(point.slip),
                in_dimension<3>(point.trial_stress - point.wall_point.penalty * point.slip),
                point.wall_point);
  if (values.size() != initial.size())
    throw LawError(formatted("gives %zu state variable(s) after a step, and %zu at first",
                             values.size(), initial.size()));
  if (!std::all_of(values.begin(), values.end(),
                   [](const double value) { return std::isfinite(value); }))
    throw LawError("gives a state that is not a number");
  return values;
}
} // namespace

template <int dim>
FlowVector initial_flow(const FlowModel<dim> &model, const Spaces<dim> &spaces)
{
  FlowVector flow = spaces.make_vector();
  const FieldVector positions = spaces.node_positions();
  const auto interpolate = [&]
  {
    for (unsigned int first = 0; first < positions.locally_owned_size(); first += dim)
    {
      Point<3> position;
      for (unsigned int i = 0; i < dim; ++i)
        position[i] = positions.local_element(first + i);
      const Tensor<1, 3> velocity = model.initial_velocity.vector(position);
      for (unsigned int i = 0; i < dim; ++i)
        flow.block(velocity_block).local_element(first + i) = velocity[i];
    }
  };
  refuse_together(spaces.communicator(), [&] { within_section(model.fluid_name, interpolate); });
  spaces.constraints.distribute(flow);
  return flow;
}

template <int dim>
WallStates wall_states_of(const FlowState<dim> &state)
{
  WallStates states;
  std::map<unsigned int, std::size_t> counts;
  std::string fault;
  const auto add_point = [&](const CellFlow<dim> &flow, const BoundaryPoint<dim> &point)
  {
    try
    {
      const std::vector<double> values = ask_for_state(point, state.past == nullptr);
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
      fault = "at " + point_text(point.position) + ", the wall law '" +
              point.condition->law()->registered_name() + "' " + error.what() + ".";
    }
  };
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  for (const BoundaryPoint<dim> &point : flow.boundary)
                    if (point.condition->is_wall())
                      add_point(flow, point);
                });
  if (fault = first_text(fault, state.spaces.communicator()); !fault.empty())
    throw ConvergenceError(fault);
  return states;
}

template FlowVector initial_flow(const FlowModel<2> &, const Spaces<2> &);
template FlowVector initial_flow(const FlowModel<3> &, const Spaces<3> &);
template WallStates wall_states_of(const FlowState<2> &);
template WallStates wall_states_of(const FlowState<3> &);
} // namespace slipflow::internal
