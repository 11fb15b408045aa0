#include <slipflow/two_phase/band_preconditioner.h>
#include <slipflow/two_phase/cut_fluid.h>
#include <slipflow/two_phase/phase_system.h>

#include <numeric>

namespace slipflow::internal
{
template <int dim>
PhaseSystem<dim>::PhaseSystem(const PhaseMesh<dim> &mesh, const LinearMethod method,
                              Timings &timings)
    : Base(mesh.model, mesh.spaces, method, 2), mesh(mesh), timings(timings), meter(mesh),
      schur(mesh, unknowns, linear_system.schur)
{
  this->linear_solver.patience.iterations = 500;
}

template <int dim>
void PhaseSystem<dim>::begin_step(const PhaseStep<dim> &new_step, const BdfHistory &new_history)
{
  step = &new_step;
  this->points = step->points;
  this->history = &new_history;
  this->cell_fluids = &step->cut.fluids;
  this->extra_terms = &cut_terms.emplace(*step, unknowns, this->points, new_history);

  volumes = pressure_volumes();
  linear_system.null_space = {};
  if (!mesh.model.is_closed())
    return;
  FlowVector level = unknowns.make_vector();
  FlowVector weights = level;
  for (unsigned int i = 0; i < volumes.locally_owned_size(); ++i)
    level.block(pressure_block).local_element(i) = i % stride < 2 ? 1 : 0;
  unknowns.constraints[pressure_block].clear_constrained(level.block(pressure_block));
  weights.block(pressure_block) = volumes;
  linear_system.null_space.add(level, weights);
}

template <int dim>
double PhaseSystem<dim>::evaluate(FlowVector &residual, const FlowVector &solution)
{
  const Stopwatch watch(timings["assembly"]);
  if (first_residual)
  {
    residual = *std::exchange(first_residual, std::nullopt);
    last_norm = this->scaled_norm(residual);
  }
  else if (const double norm = Base::evaluate(residual, solution); std::isfinite(norm))
    last_norm = norm;
  else
    return norm;
  const FieldVector &continuity = residual.block(pressure_block);
  last_mass_defects = 0;
  for (unsigned int i = 0; i < continuity.locally_owned_size(); ++i)
    if (i % stride < 2)
      last_mass_defects[i % stride] += continuity.local_element(i);
  last_mass_defects = Utilities::MPI::sum(last_mass_defects, mesh.communicator());
  return last_norm;
}

template <int dim>
double PhaseSystem<dim>::target(const FlowVector &solution, const double tolerance) const
{
  // Not size(), since the Jacobian's diagonal holds the stiffness of surface tension.
  const FlowAmount flow = meter.measure(*step, solution.block(velocity_block));
  double wanted = tolerance * flow.norm;
  // A smooth defect of mass hardly shows in the norm, so its sums have limits of their own.
  const auto limit = [&](const double defect, const double allowed)
  {
    if (defect > allowed)
      wanted = std::min(wanted, last_norm * allowed / defect);
  };
  for (const unsigned int fluid : {0, 1})
    limit(std::abs(last_mass_defects[fluid]), tolerance * flow.circulating_flux);
  // A flux that passes may be small beside the eddies. It shows once the defect is smaller still.
  if (const double net = std::abs(last_mass_defects[0] + last_mass_defects[1]);
      !mesh.model.is_closed())
    limit(net,
          tolerance * (flow.passing_flux > 10 * net
                           ? 0.02 * std::max(flow.passing_flux, 1e-4 * flow.circulating_flux)
                           : std::max(0.02 * flow.passing_flux, 1e-3 * flow.circulating_flux)));
  return std::max(wanted, 1e-13 * balanced_load);
}

template <int dim>
void PhaseSystem<dim>::update_operators(const FlowVector &solution)
{
  const Stopwatch watch(timings["assembly"]);
  schur.begin();
  this->update_jacobian(solution, Cells::all,
                        [&](const CellFlow<dim> &flow, const unsigned int phase)
                        { schur.add(*step, flow, phase); });
  for (const CutCell<dim> &cut : step->cut.cells)
    schur.add(*step, cut);
  FlowVector scales = unknowns.make_vector();
  schur.finish(scales.block(pressure_block));
  Jacobian<dim> &jacobian = *this->jacobian;
  const double courant_number = Utilities::MPI::max(schur.courant_number, mesh.communicator());
  // In a short step, inertia outweighs the transport.
  jacobian.peclet_number = std::min(jacobian.peclet_number, courant_number);
  linear_system.has_inertia = jacobian.peclet_number > 3;
  jacobian.is_local =
      Utilities::MPI::min(schur.least_inertia, mesh.communicator()) > 1 && courant_number < 2;
  if (!first_residual)
    return;
  for (unsigned int i = 0; i < scales.block(velocity_block).locally_owned_size(); ++i)
    scales.block(velocity_block).local_element(i) = std::sqrt(jacobian.diagonal(i));
  scale_kink(scales.block(pressure_block));
  linear_system.scales = scales;
}

template <int dim>
void PhaseSystem<dim>::scale_kink(FieldVector &scales) const
{
  FieldVector diagonal = zero_like(scales);
  for (const Coupling &coupling : this->jacobian->couplings())
  {
    unsigned int row = coupling.indices[velocity_block].size();
    for (const unsigned int index : coupling.indices[pressure_block])
    {
      diagonal.begin()[index] += std::abs(coupling.entries(row, row));
      ++row;
    }
  }
  unknowns.constraints[pressure_block].condense_diagonal(diagonal);
  for (unsigned int i = 0; i < scales.locally_owned_size(); ++i)
    if (i % stride >= 2 && diagonal.local_element(i) > 0)
      scales.local_element(i) = std::sqrt(diagonal.local_element(i));
}

template <int dim>
std::unique_ptr<Preconditioner> PhaseSystem<dim>::make_preconditioner()
{
  return make_band_preconditioner<dim>(linear_system, unknowns, this->linear_method(),
                                       *this->jacobian,
                                       [this]() -> const CutMesh<dim> & { return step->cut; });
}

template <int dim>
bool PhaseSystem<dim>::renew_jacobian(const FlowVector &solution)
{
  update_operators(solution);
  const Stopwatch watch(timings["linear_solver"]);
  return this->linear_solver.update();
}

template <int dim>
bool PhaseSystem<dim>::linearize(const FlowVector &solution)
{
  return last_norm <= std::exchange(norm_to_keep, 0.03 * last_norm) || renew_jacobian(solution);
}

template <int dim>
double PhaseSystem<dim>::solve(FlowVector &update, const FlowVector &residual,
                               const double reduction)
{
  const Stopwatch watch(timings["linear_solver"]);
  return Base::solve(update, residual, reduction);
}

template <int dim>
FieldVector PhaseSystem<dim>::pressure_volumes() const
{
  FieldVector sums = zero_like(linear_system.scales.block(pressure_block));
  const auto add =
      [&](const PhaseCell<dim> &cell, const unsigned int phase, const FullMatrix<double> &mass)
  {
    for (unsigned int c = 0; c < mass.m(); ++c)
      sums.begin()[stride * cell.pressures[c] + phase] +=
          std::accumulate(mass.begin(c), mass.end(c), 0.);
  };
  for (const PhaseCell<dim> &cell : mesh.cells)
    if (step->cut.fluid_of(cell) != CutMesh<dim>::both)
      add(cell, step->cut.fluid_of(cell), cell.pressure_mass);
  for (const CutCell<dim> &cut : step->cut.cells)
    for (const unsigned int phase : {0, 1})
    {
      FullMatrix<double> mass(cut.cell->pressures.size());
      add_pressure_products(cut.fluids[phase], mesh.model.degree, 1, 0, mass);
      add(*cut.cell, phase, mass);
    }
  unknowns.constraints[pressure_block].condense(sums);
  return sums;
}

template <int dim>
std::vector<double> PhaseSystem<dim>::open_fluxes(const KinkedVelocity<dim> &velocity) const
{
  return meter.open_fluxes(step->cut, velocity);
}

template <int dim>
double PhaseSystem<dim>::capillary_load() const
{
  // The load of an interface which is as curved as the domain is wide.
  FieldVector forces = zero_like(linear_system.scales.block(velocity_block));
  for (const CutCell<dim> &cut : step->cut.cells)
  {
    const double force =
        step->settings.capillarity.surface_tension / mesh.diameter * total_weight(cut.interface);
    for (const unsigned int node : cut.cell->nodes)
      forces.begin()[dim * node] += force / cut.cell->nodes.size();
  }
  mesh.velocity_constraints.condense(forces);
  std::transform(forces.begin(), forces.end(), linear_system.scales.block(velocity_block).begin(),
                 forces.begin(), std::divides<>());
  return forces.l2_norm();
}

template <int dim>
void PhaseSystem<dim>::complete_pressure(FieldVector &pressure) const
{
  double hydrostatic = 0;
  for (const PhaseCell<dim> &cell : mesh.cells)
    if (const unsigned int fluid = step->cut.fluid_of(cell); fluid != CutMesh<dim>::both)
      hydrostatic += cell.volume * mesh.fluid(fluid).hydrostatic_pressure(cell.centroid);
  pressure.update_ghost_values();
  Tensor<1, 2> sums;
  Tensor<1, 2> weights;
  for (const CutCell<dim> &cut : step->cut.cells)
    for (const unsigned int phase : {0, 1})
    {
      for (const CutPoint<dim> &point : cut.fluids[phase])
        hydrostatic += point.weight * mesh.fluid(phase).hydrostatic_pressure(point.position);
      const double weight = total_weight(cut.fluids[phase]);
      for (const unsigned int node : cut.cell->pressures)
      {
        sums[phase] += weight * pressure.begin()[stride * node + phase];
        weights[phase] += weight;
      }
    }
  sums = Utilities::MPI::sum(sums, mesh.communicator());
  weights = Utilities::MPI::sum(weights, mesh.communicator());
  const double mean =
      mesh.model.is_closed()
          ? (volumes * pressure + Utilities::MPI::sum(hydrostatic, mesh.communicator())) /
                (volumes.mean_value() * volumes.size())
          : 0;
  for (unsigned int i = 0; i < pressure.locally_owned_size(); ++i)
  {
    double &value = pressure.begin()[i];
    if (const unsigned int fluid = i % stride; fluid < 2)
      value = (volumes.local_element(i) == 0 && weights[fluid] > 0 ? sums[fluid] / weights[fluid]
                                                                   : value) -
              mean;
    else if (!step->is_kinked[i / stride])
      value = 0;
  }
  unknowns.constraints[pressure_block].distribute(pressure);
}

template <int dim>
NewtonResult::Status PhaseSystem<dim>::converge_in_present_norm(Newton &newton,
                                                                FlowVector &solution,
                                                                const NewtonControl &control)
{
  {
    const Stopwatch watch(timings["assembly"]);
    if (!this->assemble(first_residual.emplace(unknowns.make_vector()), solution, this->points))
      return NewtonResult::no_descent;
    linear_system.null_space.project_residual(*first_residual);
  }
  if (!renew_jacobian(solution))
    return NewtonResult::linear_solver_failed;
  norm_to_keep = std::numeric_limits<double>::infinity();

  FieldVector pressure = solution.block(pressure_block);
  pressure.scale(linear_system.scales.block(pressure_block));
  balanced_load =
      std::max({this->scaled_norm(*first_residual), pressure.l2_norm(), capillary_load()});
  // A step is nearly linear, and one solve then does.
  NewtonControl own = control;
  own.first_forcing = 1e-6;
  return newton.solve(solution, own).status;
}

template <int dim>
NewtonResult::Status PhaseSystem<dim>::converge(Newton &newton, FlowVector &solution,
                                                const NewtonControl &control)
{
  // A rheology's viscosity, and with it the norm, may have changed by any factor during a solve.
  const bool is_newtonian = this->points[0].rate_scale + this->points[1].rate_scale == 0;
  for (unsigned int round = 1;; ++round)
  {
    const unsigned int steps_before = newton.total_steps();
    const NewtonResult::Status status = converge_in_present_norm(newton, solution, control);
    if (status != NewtonResult::converged || is_newtonian || round == 10 ||
        newton.total_steps() <= steps_before + 1)
      return status;
  }
}

template class PhaseSystem<2>;
template class PhaseSystem<3>;
} // namespace slipflow::internal
