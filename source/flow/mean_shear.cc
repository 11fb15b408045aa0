#include <slipflow/flow/mean_shear.h>

namespace slipflow::internal
{
template <int dim>
MeanShear mean_shear(const FlowState<dim> &state)
{
  double integral = 0;
  double volume = 0;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  volume += flow.volume;
                  for (const FlowPoint<dim> &point : flow.interior)
                    integral +=
                        point.weight * 2 * std::pow(symmetrize(point.velocity_gradient).norm(), 2);
                });
  integral = Utilities::MPI::sum(integral, state.spaces.communicator());
  return {std::sqrt(integral / Utilities::MPI::sum(volume, state.spaces.communicator())),
          std::sqrt(state.operating_point.viscosity * integral)};
}

template MeanShear mean_shear(const FlowState<2> &);
template MeanShear mean_shear(const FlowState<3> &);
} // namespace slipflow::internal
