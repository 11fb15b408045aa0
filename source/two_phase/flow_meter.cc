#include <slipflow/two_phase/flow_meter.h>

namespace slipflow::internal
{
template <int dim>
FlowMeter<dim>::FlowMeter(const PhaseMesh<dim> &mesh) : mesh(mesh)
{
  const FlowVector rest = mesh.spaces.make_vector();
  OperatingPoint no_slip;
  no_slip.force_no_slip = true;
  for (unsigned int boundary = 0; boundary < mesh.model.boundaries.size(); ++boundary)
  {
    if (!mesh.model.boundaries[boundary].condition->is_open())
      continue;
    FlowVector weights = rest;
    const auto normal = [&](const BoundaryPoint &point) {
      return Integrand{(point.boundary == boundary ? 1. : 0.) * point.normal, {}, 0, {}};
    };
    for_each_cell(FlowState<dim>{mesh.model, mesh.spaces, rest, no_slip}, Cells::at_boundary,
                  [&](const CellFlow<dim> &flow)
                  {
                    Vector<double> local(flow.indices().size());
                    flow.integrate_boundary(normal, local);
                    weights.add(flow.indices(), local);
                  });
    weights.compress(VectorOperation::add);
    flux_weights[boundary] = weights.block(velocity_block);
  }
}

template <int dim>
FlowAmount FlowMeter<dim>::measure(const PhaseStep<dim> &step, FieldVector velocity) const
{
  FlowAmount amount;
  for (const auto &[boundary, weights] : flux_weights)
    amount.passing_flux = std::max(amount.passing_flux, std::abs(weights * velocity));
  velocity.update_ghost_values();
  double squares = 0;
  double speeds = 0;
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    const auto resistance = [&](const unsigned int phase)
    { return step.points[phase].viscosity / (cell.width * cell.width) + step.points[phase].mass; };
    const unsigned int fluid = step.cut.fluid_of(cell);
    const double least =
        fluid == CutMesh<dim>::both ? std::min(resistance(0), resistance(1)) : resistance(fluid);
    const double volume = cell.volume / static_cast<double>(cell.nodes.size());
    for (const Tensor<1, dim> &node : cell.velocities(velocity))
    {
      squares += volume * least * node.norm_square();
      speeds += volume * node.norm();
    }
  }
  amount.norm = std::sqrt(Utilities::MPI::sum(squares, mesh.communicator()));
  amount.circulating_flux = Utilities::MPI::sum(speeds, mesh.communicator()) / mesh.diameter;
  return amount;
}

template <int dim>
std::vector<double> FlowMeter<dim>::open_fluxes(const CutMesh<dim> &cut,
                                                const KinkedVelocity<dim> &velocity) const
{
  std::vector<double> fluxes(mesh.model.boundaries.size());
  const FieldVector rest = with_ghosts(zero_like(velocity.nodal));
  const KinkedVelocity<dim> kink{velocity.degree, rest, velocity.amplitudes, velocity.is_kinked};
  for (const CutCell<dim> &cell : cut.cells)
    for (const CutFace<dim> &face : cell.faces)
      for (unsigned int phase = 0; phase < 2 && face.condition->is_open(); ++phase)
      {
        const CutPoints<dim> &points = face.fluids[phase];
        const std::vector<PointVelocity<dim>> values = kink.at(cell, points, phase);
        for (unsigned int q = 0; q < points.size(); ++q)
          fluxes[mesh.boundary_index(*cell.cell, face.number)] +=
              points[q].weight * (values[q].value * points[q].wall_normal);
      }
  Utilities::MPI::sum(fluxes, mesh.communicator(), fluxes);
  for (const auto &[boundary, weights] : flux_weights)
    fluxes[boundary] += weights * velocity.nodal;
  return fluxes;
}

template class FlowMeter<2>;
template class FlowMeter<3>;
} // namespace slipflow::internal
