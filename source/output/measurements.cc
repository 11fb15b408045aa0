#include <slipflow/flow/boundary_terms.h>
#include <slipflow/output/measurements.h>

namespace slipflow::internal
{
namespace
{
template <int rank, int dim>
Json to_json(const Tensor<rank, dim> &tensor)
{
  Json list = Json::array();
  for (unsigned int i = 0; i < dim; ++i)
    if constexpr (rank == 1)
      list.push_back(tensor[i]);
    else
      list.push_back(to_json(tensor[i]));
  return list;
}

template <int dim>
struct BoundaryTotals
{
  double area = 0;
  double flux = 0;
  Tensor<1, dim> force;
  double slipping_area = 0;
  double max_slip_speed = 0;
};
} // namespace

template <int dim>
Json measure_boundaries(const FlowState<dim> &state)
{
  std::vector<BoundaryTotals<dim>> totals(state.model.boundaries.size());
  for_each_boundary_point(state,
                          [&](const BoundaryPoint<dim> &point)
                          {
                            BoundaryTotals<dim> &own = totals[point.boundary_id];
                            own.area += point.weight;
                            own.flux += point.weight * point.normal_velocity();
                            own.force -= point.weight * discrete_traction(point, state);
                            own.slipping_area += point.is_slipping() ? point.weight : 0;
                            own.max_slip_speed = std::max(own.max_slip_speed, point.slip.norm());
                          });

  MPI_Comm communicator = state.spaces.communicator();
  const auto sum = [&](const auto &value) { return Utilities::MPI::sum(value, communicator); };
  Json result = Json::object();
  for (unsigned int id = 0; id < totals.size(); ++id)
  {
    const BoundaryTotals<dim> &own = totals[id];
    const double area = sum(own.area);
    Json &entry = result[state.model.boundaries[id].name];
    entry["area"] = area;
    entry["flux"] = sum(own.flux);
    entry["force"] = to_json(sum(own.force));
    if (state.model.boundaries[id].condition->law() != nullptr)
    {
      entry["slip_fraction"] = sum(own.slipping_area) / area;
      entry["max_slip_speed"] = Utilities::MPI::max(own.max_slip_speed, communicator);
    }
  }
  return result;
}

template <int dim>
Json measure_probes(const FlowState<dim> &state, const std::vector<PointLocation<dim>> &probes)
{
  CellFlow<dim> flow(state);
  Json result = Json::array();
  for (const PointLocation<dim> &probe : probes)
  {
    Tensor<1, dim> velocity;
    double pressure = 0;
    Tensor<2, dim> stress;
    for (const auto &[cell, unit_point] : probe.places)
    {
      FEValues<dim> values(state.spaces.mappings[cell->active_fe_index()], cell->get_fe(),
                           Quadrature<dim>(unit_point), CellFlow<dim>::update_flags);
      values.reinit(cell);
      flow.reinit(cell);
      const FlowPoint<dim> point = flow.at(values, 0);
      velocity += point.velocity;
      pressure += point.pressure();
      stress += Tensor<2, dim>(point.cauchy_stress());
    }
    const auto mean = [&](const auto &own)
    { return Utilities::MPI::sum(own, state.spaces.communicator()) / double(probe.n_places); };
    result.push_back({{"point", to_json(probe.point)},
                      {"velocity", to_json(mean(velocity))},
                      {"pressure", mean(pressure)},
                      {"stress", to_json(mean(stress))}});
  }
  return result;
}

template Json measure_boundaries(const FlowState<2> &);
template Json measure_boundaries(const FlowState<3> &);
template Json measure_probes(const FlowState<2> &, const std::vector<PointLocation<2>> &);
template Json measure_probes(const FlowState<3> &, const std::vector<PointLocation<3>> &);
} // namespace slipflow::internal
