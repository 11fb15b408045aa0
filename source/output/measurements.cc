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
                            BoundaryTotals<dim> &own = totals[point.boundary];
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
    if (state.model.boundaries[id].condition->is_wall())
    {
      entry["slip_fraction"] = sum(own.slipping_area) / area;
      entry["max_slip_speed"] = Utilities::MPI::max(own.max_slip_speed, communicator);
    }
  }
  return result;
}

template <int dim>
double kinetic_energy(const FlowState<dim> &state)
{
  return state.model.density / 2 *
         Solution<dim>(state).integrate([](const FlowValues<dim> &point)
                                        { return point.velocity.norm_square(); });
}

template <int dim>
Json measure_probes(const Solution<dim> &solution, const std::vector<Point<dim>> &probes)
{
  Json result = Json::array();
  for (const FlowValues<dim> &probe : solution.at(probes))
    result.push_back({{"point", to_json(probe.position)},
                      {"velocity", to_json(probe.velocity)},
                      {"pressure", probe.pressure},
                      {"stress", to_json(Tensor<2, dim>(probe.stress))}});
  return result;
}

template Json measure_boundaries(const FlowState<2> &);
template Json measure_boundaries(const FlowState<3> &);
template double kinetic_energy(const FlowState<2> &);
template double kinetic_energy(const FlowState<3> &);
template Json measure_probes(const Solution<2> &, const std::vector<Point<2>> &);
template Json measure_probes(const Solution<3> &, const std::vector<Point<3>> &);
} // namespace slipflow::internal
