#include <slipflow/diagnostics/elasticity.h>
#include <slipflow/diagnostics/mean_shear.h>
#include <slipflow/polymer/upwind_stencil.h>

namespace slipflow::internal
{
template <int dim>
PolymerMeasures measure_polymer(const FlowState<dim> &state)
{
  PolymerMeasures measures;
  measures.relaxation_time = state.operating_point.elasticity * state.model.polymer.longest_time();
  measures.weissenberg_number = measures.relaxation_time * mean_shear(state).rate;
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  for (const FlowPoint &point : flow.interior)
                    measures.max_stretch = std::max(measures.max_stretch, point.stretch);
                });
  measures.max_stretch = Utilities::MPI::max(measures.max_stretch, state.spaces.communicator());
  return measures;
}

template <int dim>
double stress_jump(const FlowState<dim> &state)
{
  // The stress takes the place of each point's first mode.
  const UpwindStencil stencil(state.spaces);
  FieldVector stresses = stencil.make_vector();
  const std::size_t stride = state.model.n_polymer_components();
  const unsigned int count = state.model.n_tensor_components();
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  for (unsigned int q = 0; q < flow.interior.size(); ++q)
                    to_coordinates(flow.interior[q].polymer_stress, count,
                                   stresses.begin() + flow.polymer.first + q * stride);
                });
  stresses.update_ghost_values();

  double jumps = 0;
  double sizes = 0;
  for_each_cell(
      state, Cells::all,
      [&](const CellFlow<dim> &flow)
      {
        for (const FlowPoint &point : flow.interior)
        {
          // In a rigid motion, the stress is round-off.
          const double least = 1e-3 * point.polymer_viscosity * point.velocity.norm() /
                                   state.spaces.domain.diameter() +
                               1e-6 * std::abs(point.excess_pressure);
          sizes +=
              point.weight *
              std::pow(std::max({point.extra_stress.norm(), point.polymer_stress.norm(), least}),
                       4);
        }
        for (unsigned int i = 0, per_face = flow.points_per_face(); i < 2 * dim * per_face; ++i)
        {
          const auto beyond = stencil.beyond(flow.cell->active_cell_index(), i);
          const std::vector<double> &shapes = flow.bases().ends[i / per_face % 2].stress.values;
          const auto [start, step] = line_behind(i / per_face, i % per_face, shapes.size());
          SymmetricTensor<2, 3> jump;
          double weight = 0;
          for (const auto &[node, shape] : beyond)
            jump -= shape * from_coordinates(stresses.begin() + node * stride, count);
          for (unsigned int m = 0; m < shapes.size() && beyond.size() > 0; ++m)
          {
            jump += shapes[m] * flow.interior[start + m * step].polymer_stress;
            weight += flow.interior[start + m * step].weight / (2 * dim);
          }
          jumps += weight * std::pow(jump.norm(), 4);
        }
      });
  MPI_Comm communicator = state.spaces.communicator();
  jumps = Utilities::MPI::sum(jumps, communicator);
  sizes = Utilities::MPI::sum(sizes, communicator);
  return sizes > 0 ? std::pow(jumps / sizes, 0.25) : 0;
}

SLIPFLOW_INSTANTIATE(measure_polymer);
SLIPFLOW_INSTANTIATE(stress_jump);
} // namespace slipflow::internal
