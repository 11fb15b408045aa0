#include <slipflow/physics/lumped_flow.h>
#include <slipflow/physics/terms/backflow.h>

namespace slipflow::internal
{
template <int dim>
LumpedFlow<dim>::LumpedFlow(const FlowState<dim> &state) : flow(state), history(state.history)
{
}

template <int dim>
const Tensor<1, 3> &LumpedFlow<dim>::sums_of(const unsigned int boundary)
{
  if (const auto known = sums.find(boundary); known != sums.end())
    return known->second;
  Tensor<1, 3> own;
  for_each_cell_at(
      flow, [&](const unsigned int other) { return other == boundary; },
      [&](const CellFlow<dim> &cell)
      {
        using Backflow = terms::Backflow<double, 3>;
        for (const BoundaryPoint &point : cell.boundary)
          if (point.boundary == boundary)
            own +=
                point.weight *
                Point<3>(1, point.normal_velocity(),
                         Backflow::is_active(point) ? Backflow::traction(point) * point.normal : 0);
      });
  return sums[boundary] = Utilities::MPI::sum(own, flow.spaces.communicator());
}

template <int dim>
LumpedAnswer LumpedFlow<dim>::answer(const unsigned int index, const double resistance)
{
  const Tensor<1, 3> own = sums_of(flow.model.lumped_boundaries[index]);
  return LumpedModels{flow.model, flow.operating_point, history}.answer(
      index, flow.globals[index] - own[2] / own[0],
      [this](const unsigned int boundary) { return sums_of(boundary)[1]; }, resistance);
}

template <int dim>
std::vector<std::vector<double>> LumpedFlow<dim>::values()
{
  std::vector<std::vector<double>> all;
  for (unsigned int index = 0; index < flow.globals.size(); ++index)
    all.push_back(
        answer(index, typical_resistance(flow.model, flow.spaces, flow.operating_point)).values);
  return all;
}

template class LumpedFlow<2>;
template class LumpedFlow<3>;
} // namespace slipflow::internal
