#include <slipflow/diagnostics/wall_averages.h>
#include <slipflow/output/measurements.h>
#include <slipflow/output/samples.h>
#include <slipflow/physics/lumped_flow.h>
#include <slipflow/physics/residuals.h>

namespace slipflow::internal
{
namespace
{
struct BoundaryTotals
{
  double area = 0;
  double flux = 0;
  Tensor<1, 3> force;
  Tensor<1, 3> torque;
  double slipping_area = 0;
  double max_slip_speed = 0;
  double pressure = 0;
  /// The integrals of the members of WallAverage.
  Tensor<1, 3> averages;
};

template <int dim>
void add_to_totals(const FlowState<dim> &state, const CellFlow<dim> &flow,
                   std::vector<BoundaryTotals> &totals)
{
  for (unsigned int index = 0; index < flow.boundary.size(); ++index)
  {
    const BoundaryPoint &point = flow.boundary[index];
    BoundaryTotals &own = totals[point.boundary];
    own.area += point.weight;
    own.flux += point.weight * point.normal_velocity();
    own.pressure += point.weight * point.pressure();
    const Tensor<1, 3> force = -point.weight * discrete_traction(point);
    own.force += force;
    for (unsigned int axis = 0; axis < 3; ++axis)
      own.torque[axis] += force * state.model.rotation(axis, point.position);
    if (!point.condition->is_wall())
      continue;
    own.slipping_area += point.is_slipping() ? point.weight : 0;
    own.max_slip_speed = std::max(own.max_slip_speed, point.slip.norm());
    const WallAverage average = wall_average(state, flow, index);
    own.averages +=
        point.weight * Point<3>(average.stress, average.oscillatory_index, average.slip_share);
  }
}

template <int dim>
void add_polymer(const FlowState<dim> &state, const std::vector<Point<dim>> &probes, Json &entries)
{
  const std::vector<std::optional<FlowSample>> samples =
      sample_flow(state, locate_probes(probes, state.spaces.dof_handler, state.spaces.mappings));
  for (std::size_t i = 0; i < samples.size(); ++i)
  {
    entries[i]["polymer_stress"] = to_json(Tensor<2, 3>(samples[i]->flow.polymer_stress));
    entries[i]["stretch"] = samples[i]->flow.stretch;
    entries[i]["first_normal_stress_difference"] = samples[i]->first_normal_stress_difference;
  }
}

/// Add the pressure's drop over a driven period, and the unknowns of the lumped models.
template <int dim>
void add_lumped_values(const FlowState<dim> &state, Json &boundaries)
{
  const FlowModel &model = state.model;
  LumpedFlow<dim> lumped(state);
  for (unsigned int i = 0; i < model.lumped_boundaries.size(); ++i)
  {
    const FlowModel::Boundary &boundary = model.boundaries[model.lumped_boundaries[i]];
    Json &entry = boundaries[boundary.name];
    if (boundary.condition->is_periodic())
      entry["pressure_drop"] = lumped.flow.globals[i];
    try
    {
      const std::vector<double> values =
          lumped.answer(i, typical_resistance(model, state.spaces, state.operating_point)).values;
      for (std::size_t j = 0; j < values.size(); ++j)
        entry["unknowns"][lumped_unknowns(model, i)[j].first] = values[j];
    }
    catch (const LawError &)
    {
      // The run has failed, and says why.
    }
  }
}
} // namespace

template <int dim>
Json measure_boundaries(const FlowState<dim> &state)
{
  std::vector<BoundaryTotals> totals(state.model.boundaries.size());
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow) { add_to_totals(state, flow, totals); });

  MPI_Comm communicator = state.spaces.communicator();
  const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
  Json result = Json::object();
  for (unsigned int id = 0; id < totals.size(); ++id)
  {
    const BoundaryTotals &own = totals[id];
    const double area = sum(own.area);
    Json &entry = result[state.model.boundaries[id].name];
    entry["area"] = area;
    entry["flux"] = sum(own.flux);
    if (area > 0)
      entry["mean_pressure"] = sum(own.pressure) / area;
    entry["force"] = to_json(revolved(state.model, sum(own.force)), state.model.n_components);
    entry["torque"] = dim == 3 ? to_json(sum(own.torque)) : Json(sum(own.torque[0]));
    if (state.model.boundaries[id].condition->is_wall())
    {
      entry["slip_fraction"] = sum(own.slipping_area) / area;
      entry["max_slip_speed"] = Utilities::MPI::max(own.max_slip_speed, communicator);
      const Tensor<1, 3> averages = sum(own.averages) / area;
      entry["mean_wall_stress"] = averages[0];
      entry["oscillatory_shear_index"] = averages[1];
      entry["slip_time_share"] = averages[2];
    }
  }
  if (has_globals(state.solution))
    add_lumped_values(state, result);
  return result;
}

template <int dim>
double kinetic_energy(const FlowState<dim> &state)
{
  return state.model.density / 2 *
         Solution<dim>(state).integrate(
             [](const FlowValues<dim> &point)
             { return point.velocity.norm_square() + point.swirl * point.swirl; });
}

template <int dim>
Tensor<1, 3> mean_velocity(const FlowState<dim> &state)
{
  double volume = 0;
  Tensor<1, 3> integral;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  volume += flow.volume;
                  for (const FlowPoint &point : flow.interior)
                    integral += point.weight * point.velocity;
                });
  MPI_Comm communicator = state.spaces.communicator();
  return revolved(state.model, Utilities::MPI::sum(integral, communicator)) /
         Utilities::MPI::sum(volume, communicator);
}

template <int dim>
Json measure_probes(const FlowState<dim> &state, const std::vector<Point<dim>> &probes)
{
  Json result = Json::array();
  const auto add = [&](const std::vector<Point<dim>> &points)
  {
    for (const FlowValues<dim> &probe : Solution<dim>(state).at(points))
    {
      result.push_back({{"point", to_json(probe.position)},
                        {"velocity", to_json(probe.velocity)},
                        {"pressure", probe.pressure},
                        {"stress", to_json(Tensor<2, dim>(probe.stress))}});
      if (state.model.is_axisymmetric)
        result.back()["hoop_stress"] = probe.hoop_stress;
      if (!state.model.has_swirl())
        continue;
      Json &stress = result.back()["stress"];
      result.back()["velocity"].push_back(probe.swirl);
      for (unsigned int d = 0; d < dim; ++d)
        stress[d].push_back(probe.swirl_stress[d]);
      stress.push_back({probe.swirl_stress[0], probe.swirl_stress[1], probe.hoop_stress});
    }
  };
  if (!state.model.has_free_surface())
    add(probes);
  else
    for (const Point<dim> &probe : probes)
      try
      {
        add({probe});
      }
      catch (const InputError &)
      {
        result.push_back({{"point", to_json(probe)}});
      }
  if (state.model.polymer.is_present())
    add_polymer(state, probes, result);
  return result;
}

SLIPFLOW_INSTANTIATE(measure_boundaries);
SLIPFLOW_INSTANTIATE(kinetic_energy);
SLIPFLOW_INSTANTIATE(mean_velocity);
SLIPFLOW_INSTANTIATE(measure_probes);
} // namespace slipflow::internal
