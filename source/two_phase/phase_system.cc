#include <slipflow/base/collective.h>
#include <slipflow/flow/assembly.h>
#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/phase_system.h>

#include <boost/algorithm/string.hpp>

namespace slipflow::internal
{
template <int dim>
PhaseSystem<dim>::PhaseSystem(const PhaseMesh<dim> &mesh, const LinearMethod method,
                              Timings &timings, Log &log)
    : mesh(mesh), timings(timings), meter(mesh), unknowns(mesh),
      jacobian(mesh, unknowns, method, system),
      linear_solver(system, method, jacobian.make_preconditioner()), newton(*this, log)
{
  linear_solver.iteration_limit = 500;
}

template <int dim>
bool PhaseSystem<dim>::assemble(FlowVector &residual, const FlowVector &solution)
{
  const Stopwatch watch(timings["assembly"]);
  const std::array<FlowVector, 2> flows = unknowns.split(solution);
  residual = 0;
  const auto add = [&](const PhaseCell<dim> &cell, const Vector<double> &local)
  {
    const CellPlaces places = unknowns.places(cell, step->cut.fluid_of(cell));
    add_at(places[velocity_block], local.begin(), residual.block(velocity_block));
    add_at(places[pressure_block], local.begin() + places[velocity_block].size(),
           residual.block(pressure_block));
  };
  std::string own_fault;
  for (const unsigned int phase : {0, 1})
  {
    CellFlow<dim> flow(
        {mesh.fluid(phase), mesh.spaces, flows[phase], step->points[phase], &step->past});
    for (const PhaseCell<dim> &cell : mesh.cells)
    {
      if (step->cut.fluid_of(cell) != phase)
        continue;
      flow.reinit(cell.iterator);
      if (flow.has_stress)
        add(cell, cell_residual(flow));
      else
        own_fault = flow.fault.empty() ? "the stress of a cell was not found" : flow.fault;
    }
  }
  try
  {
    for (const CutCell<dim> &cut : step->cut.cells)
      add(*cut.cell, CutTerms<dim>(*step, cut, flows, false).residual);
  }
  catch (const LawError &error)
  {
    own_fault = error.what();
  }
  catch (const InputError &error)
  {
    own_fault = error.parameter() + ": " +
                boost::trim_right_copy_if(std::string(error.what()), boost::is_any_of("."));
  }
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].condense(residual.block(block));
  system.null_space.project_residual(residual);
  if (!on_any_rank(!own_fault.empty(), mesh.communicator()))
    return true;
  fault = first_text(own_fault, mesh.communicator());
  return false;
}

template <int dim>
double PhaseSystem<dim>::evaluate(FlowVector &residual, const FlowVector &solution)
{
  if (first_residual)
  {
    residual = *first_residual;
    first_residual.reset();
  }
  else if (!assemble(residual, solution))
    return std::numeric_limits<double>::infinity();
  FlowVector scaled = residual;
  divide(scaled, system.scales);
  last_norm = scaled.l2_norm();
  const FieldVector &continuity = residual.block(pressure_block);
  last_mass_defects = 0;
  for (unsigned int i = 0; i < continuity.locally_owned_size(); ++i)
    last_mass_defects[i % 2] += continuity.local_element(i);
  last_mass_defects = Utilities::MPI::sum(last_mass_defects, mesh.communicator());
  return last_norm;
}

template <int dim>
double PhaseSystem<dim>::size(const FlowVector &solution) const
{
  FieldVector scaled = solution.block(velocity_block);
  scaled.scale(system.scales.block(velocity_block));
  return scaled.l2_norm();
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
double PhaseSystem<dim>::noise_limit(const double tolerance) const
{
  return std::min(tolerance, 1e-10) * balanced_load;
}

template <int dim>
bool PhaseSystem<dim>::renew_jacobian(const FlowVector &solution, const bool renews_scales)
{
  {
    const Stopwatch watch(timings["assembly"]);
    jacobian.update(*step, unknowns.split(solution), renews_scales);
  }
  const Stopwatch watch(timings["linear_solver"]);
  return linear_solver.update();
}

template <int dim>
bool PhaseSystem<dim>::linearize(const FlowVector &solution)
{
  return last_norm <= std::exchange(norm_to_keep, 0.03 * last_norm) ||
         renew_jacobian(solution, false);
}

template <int dim>
double PhaseSystem<dim>::solve(FlowVector &update, const FlowVector &residual,
                               const double reduction)
{
  const Stopwatch watch(timings["linear_solver"]);
  const double defect = linear_solver.solve(update, residual, reduction);
  update *= -1;
  for (const unsigned int block : {velocity_block, pressure_block})
    unknowns.constraints[block].distribute(update.block(block));
  update.zero_out_ghost_values();
  return defect;
}

template <int dim>
FieldVector PhaseSystem<dim>::pressure_volumes() const
{
  FieldVector volumes = zero_like(system.scales.block(pressure_block));
  const auto add =
      [&](const PhaseCell<dim> &cell, const unsigned int phase, const FullMatrix<double> &mass)
  {
    for (unsigned int c = 0; c < mass.m(); ++c)
      volumes.begin()[2 * cell.pressures[c] + phase] +=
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
  unknowns.constraints[pressure_block].condense(volumes);
  return volumes;
}

template <int dim>
double PhaseSystem<dim>::capillary_load() const
{
  // That of an interface which is as curved as the domain is wide.
  FieldVector forces = zero_like(system.scales.block(velocity_block));
  for (const CutCell<dim> &cut : step->cut.cells)
  {
    const double force =
        step->settings.capillarity.surface_tension / mesh.diameter * total_weight(cut.interface);
    for (const unsigned int place : cut.cell->nodes)
      forces.begin()[place] += force / cut.cell->nodes.size();
  }
  mesh.constraints.condense(forces);
  std::transform(forces.begin(), forces.end(), system.scales.block(velocity_block).begin(),
                 forces.begin(), std::divides<>());
  return forces.l2_norm();
}

template <int dim>
void PhaseSystem<dim>::complete_pressure(FieldVector &pressure, const FieldVector &volumes) const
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
      for (const unsigned int place : cut.cell->pressures)
      {
        sums[phase] += weight * pressure.begin()[2 * place + phase];
        weights[phase] += weight;
      }
    }
  sums = Utilities::MPI::sum(sums, mesh.communicator());
  weights = Utilities::MPI::sum(weights, mesh.communicator());
  for (unsigned int place = 0; place < pressure.locally_owned_size(); ++place)
    if (volumes.local_element(place) == 0)
      pressure.begin()[place] = sums[place % 2] / weights[place % 2];
  if (mesh.model.is_closed())
    pressure.add(-(volumes * pressure + Utilities::MPI::sum(hydrostatic, mesh.communicator())) /
                 (volumes.mean_value() * volumes.size()));
  unknowns.constraints[pressure_block].distribute(pressure);
}

template <int dim>
std::string PhaseSystem<dim>::solve_in_present_norm(FlowVector &solution, const double tolerance)
{
  // The norm of the residual needs the Jacobian's diagonal.
  if (!assemble(first_residual.emplace(unknowns.make_vector()), solution))
    return fault + ".";
  if (!renew_jacobian(solution, true))
    return "the direct solver failed.";
  norm_to_keep = std::numeric_limits<double>::infinity();
  FlowVector scaled = *first_residual;
  divide(scaled, system.scales);
  FieldVector pressure = solution.block(pressure_block);
  pressure.scale(system.scales.block(pressure_block));
  balanced_load = std::max({scaled.l2_norm(), pressure.l2_norm(), capillary_load()});

  NewtonControl control;
  control.tolerance = tolerance;
  control.max_steps = 30;
  if (const NewtonResult::Status status = newton.solve(solution, control).status;
      status != NewtonResult::converged)
    return (fault.empty() ? describe(status) : fault) + ".";
  return "";
}

template <int dim>
std::string PhaseSystem<dim>::solve_step(const PhaseStep<dim> &new_step, const double tolerance,
                                         FlowVector &first, FlowVector &second)
{
  step = &new_step;
  fault.clear();
  FlowVector solution = unknowns.joined(first, second);
  FlowVector volumes = unknowns.make_vector();
  volumes.block(pressure_block) = pressure_volumes();
  system.null_space = {};
  if (mesh.model.is_closed())
  {
    FlowVector level = unknowns.make_vector();
    level.block(pressure_block) = 1;
    unknowns.constraints[pressure_block].clear_constrained(level.block(pressure_block));
    system.null_space.add(level, volumes);
  }

  // A rheology's viscosity, and with it the norm, may have changed by any factor during a solve.
  const bool is_newtonian = step->points[0].rate_scale + step->points[1].rate_scale == 0;
  for (unsigned int round = 0; round < (is_newtonian ? 1 : 10); ++round)
  {
    const unsigned int steps_before = newton.total_steps();
    if (std::string failure = solve_in_present_norm(solution, tolerance); !failure.empty())
      return failure;
    if (newton.total_steps() <= steps_before + 1)
      break;
  }

  complete_pressure(solution.block(pressure_block), volumes.block(pressure_block));
  const std::array<FlowVector, 2> flows = unknowns.split(solution);
  first = flows[0];
  first.zero_out_ghost_values();
  second.block(pressure_block).copy_locally_owned_data_from(flows[1].block(pressure_block));
  return "";
}

template class PhaseSystem<2>;
template class PhaseSystem<3>;
} // namespace slipflow::internal
