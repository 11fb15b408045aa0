#include <slipflow/diagnostics/wall_averages.h>
#include <slipflow/physics/residuals.h>

namespace slipflow::internal
{
namespace
{
/// What is averaged: 1, ‖τ‖, 1 where it slips, and τ. A point stores their integrals and then their
/// last values. Checkpoints have them in this order.
constexpr unsigned int n_averaged = 6;

std::array<double, n_averaged> averaged_values(const BoundaryPoint &point)
{
  const Tensor<1, 3> stress = point.tangential() * extra_traction(point);
  return {1, stress.norm(), point.is_slipping() ? 1. : 0., stress[0], stress[1], stress[2]};
}
} // namespace

template <int dim>
void accumulate_wall_averages(const FlowState<dim> &state, const double last_time,
                              const double from, WallStates &integrals)
{
  const double step = state.operating_point.time - last_time;
  const double length = std::clamp(state.operating_point.time - from, 0., step);
  const double last_weight = length * length / (2 * step);
  const auto add_point = [&](const CellFlow<dim> &flow, const unsigned int index)
  {
    FaceStates &face = integrals[{flow.cell->id(), flow.boundary[index].face}];
    face.degree = flow.degree();
    face.values.resize(2 * n_averaged * flow.points_per_face());
    double *const sums = &face.values[2 * n_averaged * (index % flow.points_per_face())];
    double *const last = sums + n_averaged;
    const std::array values = averaged_values(flow.boundary[index]);
    if (last[0] == 0)
      std::copy(values.begin(), values.end(), last);
    for (unsigned int i = 0; i < n_averaged; ++i)
      sums[i] +=
          last_weight * std::exchange(last[i], values[i]) + (length - last_weight) * values[i];
  };
  for_each_cell(state, Cells::at_boundary,
                [&](const CellFlow<dim> &flow)
                {
                  for (unsigned int index = 0; index < flow.boundary.size(); ++index)
                    if (flow.boundary[index].condition->is_wall())
                      add_point(flow, index);
                });
}

template <int dim>
WallAverage wall_average(const FlowState<dim> &state, const CellFlow<dim> &flow,
                         const unsigned int index)
{
  std::array sums = averaged_values(flow.boundary[index]);
  if (state.wall_averages != nullptr)
    if (const auto face = state.wall_averages->find({flow.cell->id(), flow.boundary[index].face});
        face != state.wall_averages->end())
      if (const double *own =
              &face->second.values[2 * n_averaged * (index % flow.points_per_face())];
          own[0] > 0)
        std::copy_n(own, n_averaged, sums.begin());
  const double steadiness =
      sums[1] > 0 ? std::min(Point<3>(sums[3], sums[4], sums[5]).norm() / sums[1], 1.) : 1;
  return {sums[1] / sums[0], (1 - steadiness) / 2, std::min(sums[2] / sums[0], 1.)};
}

SLIPFLOW_INSTANTIATE(accumulate_wall_averages);
SLIPFLOW_INSTANTIATE(wall_average);
} // namespace slipflow::internal
