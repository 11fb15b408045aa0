#include <slipflow/operators/assembly.h>

namespace slipflow::internal
{
namespace
{
/// The squares of the scales for a cell's unknowns. They leave out the products of derivatives in
/// different directions.
template <int dim>
Vector<double> squared_scales(const CellFlow<dim> &flow)
{
  TensorProduct<dim, double> velocity;
  TensorProduct<dim, double> pressure;
  velocity.jets.resize(flow.interior.size());
  pressure.jets.resize(flow.interior.size());
  for (unsigned int q = 0; q < flow.interior.size(); ++q)
  {
    const FlowPoint &point = flow.interior[q];
    const double viscosity = point.tangent.viscosity;
    const double braking = resistance(point, flow.context());
    pressure.jets[q].value =
        point.weight / (viscosity + braking * std::pow(point.node_distance(flow.degree()), 2) / 2);
    velocity.jets[q].value = point.weight * braking;
    for (unsigned int d = 0; d < dim; ++d)
      velocity.jets[q].slopes[d] =
          point.weight * viscosity * point.inverse_jacobian[d].norm_square();
  }
  velocity.integrate(flow.quadrature().tables(&LineBases::velocity_squares));
  pressure.integrate(flow.quadrature().tables(&LineBases::pressure_squares));

  Vector<double> local(flow.indices().size());
  double *next = local.begin();
  for (const double node : velocity.nodal)
    next = std::fill_n(next, flow.model.n_components, node);
  std::copy(pressure.nodal.begin(), pressure.nodal.end(), next);
  return local;
}
} // namespace

template <int dim>
Vector<double> cell_residual(CellFlow<dim> &flow)
{
  flow.prepare_stabilization();
  const TermContext context = flow.context();
  Vector<double> local(flow.indices().size());
  flow.integrate_interior([&](const FlowPoint &point) { return bulk_integrand(point, context); },
                          local);
  flow.integrate_boundary(boundary_integrand, local);
  return local;
}

template <int dim>
FlowVector assemble_scales(const FlowState<dim> &state)
{
  Assert(state.operating_point.rate_scale == 0,
         ExcMessage("The scales are those of a Newtonian fluid."));
  FlowVector scales = state.spaces.make_vector();
  for_each_cell(state, Cells::all,
                [&](const CellFlow<dim> &flow)
                {
                  scales.add(flow.indices(), squared_scales(flow));
                  double *next = has_polymer(scales)
                                     ? scales.block(polymer_block).begin() + flow.polymer.first
                                     : nullptr;
                  for (const FlowPoint &point : flow.interior)
                    for (const auto &mode : flow.model.polymer.modes)
                      next = std::fill_n(next, flow.polymer.count, point.weight / mode->viscosity);
                });
  scales.compress(VectorOperation::add);
  for (const unsigned int block : state.spaces.field_blocks())
    for (double &entry : scales.block(block))
      entry = std::sqrt(entry);
  return scales;
}

template <int dim>
FlowVector apply_mass(const FlowState<dim> &state)
{
  FlowVector result = state.spaces.make_vector();
  const auto add_cell = [&](const CellFlow<dim> &flow)
  {
    Vector<double> local(flow.indices().size());
    flow.integrate_interior(
        [](const FlowPoint &point) {
          return Integrand{point.velocity, {}, point.excess_pressure, {}};
        },
        local);
    state.spaces.constraints.distribute_local_to_global(local, flow.indices(), result);
  };
  for_each_cell(state, Cells::all, add_cell);
  result.compress(VectorOperation::add);
  return result;
}

SLIPFLOW_INSTANTIATE(cell_residual);
SLIPFLOW_INSTANTIATE(assemble_scales);
SLIPFLOW_INSTANTIATE(apply_mass);
} // namespace slipflow::internal
