#include <slipflow/output/derived_fields.h>
#include <slipflow/output/samples.h>

namespace slipflow::internal
{
namespace
{
/// Call `visit` with each number of a sample that is averaged.
template <typename Visitor>
void for_each_number(FlowSample &sample, const Visitor &visit)
{
  FlowPoint &flow = sample.flow;
  for (unsigned int i = 0; i < 3; ++i)
  {
    visit(flow.velocity[i]);
    for (unsigned int j = 0; j < 3; ++j)
      visit(flow.velocity_gradient[i][j]);
    for (unsigned int j = 0; j <= i; ++j)
    {
      visit(flow.extra_stress[i][j]);
      visit(flow.polymer_stress[i][j]);
    }
  }
  visit(flow.excess_pressure);
  visit(sample.shear_rate);
  visit(sample.viscosity);
  visit(flow.stretch);
  visit(sample.first_normal_stress_difference);
}

constexpr std::size_t n_sampled = 29;
} // namespace

template <int dim>
std::vector<std::optional<FlowSample>> sample_flow(const FlowState<dim> &state,
                                                   const std::vector<PointLocation<dim>> &locations)
{
  if (locations.empty())
    return {};
  // By cell, so that each is evaluated once.
  std::map<CellIterator<dim>, std::vector<std::pair<std::size_t, Point<dim>>>> by_cell;
  for (std::size_t i = 0; i < locations.size(); ++i)
    for (const auto &[cell, unit_point] : locations[i].places)
      by_cell[cell].emplace_back(i, unit_point);

  CellFlow<dim> flow(state);
  std::vector<double> sums(n_sampled * locations.size());
  for (const auto &[cell, points] : by_cell)
  {
    flow.reinit(cell);
    for (const auto &[index, unit_point] : points)
    {
      const FlowPoint point = flow.at(unit_point);
      const DerivedFields derived(flow, point);
      FlowSample own{point, derived.shear_rate, derived.viscosity,
                     first_normal_stress_difference(point)};
      own.flow.excess_pressure = point.pressure();
      double *next = &sums[n_sampled * index];
      for_each_number(own, [&](const double number) { *next++ += number; });
    }
  }
  Utilities::MPI::sum(sums, state.spaces.communicator(), sums);

  std::vector<std::optional<FlowSample>> samples(locations.size());
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].n_places > 0)
    {
      const double *next = &sums[n_sampled * i];
      for_each_number(samples[i].emplace(),
                      [&](double &number) { number = *next++ / locations[i].n_places; });
      samples[i]->flow.position = in_space(locations[i].point);
    }
  return samples;
}

SLIPFLOW_INSTANTIATE(sample_flow);
} // namespace slipflow::internal
