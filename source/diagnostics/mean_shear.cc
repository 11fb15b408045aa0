#include <slipflow/diagnostics/mean_shear.h>

namespace slipflow::internal
{
template <int dim>
MeanShear mean_shear(const FlowState<dim> &state)
{
  double volume = 0;
  double squared_rates = 0;
  double viscous_power = 0;
  double drag_power = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  volume += flow.volume;
                  for (const FlowPoint &point : flow.interior)
                  {
                    const double own = point.weight * 2 * (point.strain() * point.strain());
                    squared_rates += own;
                    viscous_power +=
                        state.model.total_viscosity(state.operating_point, point.viscosity_ratio) *
                        own;
                    drag_power += point.weight * resistance(point, flow.context()) *
                                  point.velocity.norm_square();
                  }
                });
  for (double *part : {&volume, &squared_rates, &viscous_power, &drag_power})
    *part = Utilities::MPI::sum(*part, state.spaces.communicator());
  return {std::sqrt(squared_rates / volume), std::sqrt(viscous_power),
          std::sqrt(viscous_power + drag_power)};
}

SLIPFLOW_INSTANTIATE(mean_shear);
} // namespace slipflow::internal
