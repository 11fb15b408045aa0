#include <slipflow/base/memory.h>
#include <slipflow/base/text.h>
#include <slipflow/flow/data_checks.h>
#include <slipflow/geometry/point_location.h>
#include <slipflow/output/fields.h>
#include <slipflow/output/files.h>
#include <slipflow/output/walls.h>
#include <slipflow/simulation/steady_simulation.h>

namespace slipflow::internal
{
template <int dim>
SteadySimulation<dim>::SteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator,
                                        Log &log)
    : flow_case(flow_case), log(log), plan(plan_resources(flow_case, communicator)),
      elements(flow_case.adaptivity.changes_degrees() ? 2 : flow_case.model.degree,
               flow_case.model.degree),
      flow(std::make_unique<MeshedFlow<dim>>())
{
  if (!flow_case.given_mesh)
  {
    flow->own_mesh = std::make_unique<parallel::distributed::Triangulation<dim>>(communicator);
    flow_case.geometry.build(*flow->own_mesh);
    coarsest_level = flow->own_mesh->n_global_levels() - 1;
  }
  flow->spaces = std::make_unique<Spaces<dim>>(
      flow_case.given_mesh ? flow_case.given_mesh->triangulation : *flow->own_mesh, elements,
      [&](const CellId &) { return flow_case.model.degree; });
  const Spaces<dim> &spaces = *flow->spaces;
  flow->solution = spaces.make_vector();
  result.operating_point.walls_held = true;
  result.operating_point.viscosity = flow_case.model.rheology->viscosity;

  if (spaces.has_folded_cells())
    throw InputError(flow_case.given_mesh ? "" : "Geometry/Cells across",
                     "the cells are too coarse for the shape, and some fold over. Take more.");
  if (flow_case.adaptivity.strategy != Strategy::none &&
      spaces.dof_handler.n_dofs() > flow_case.adaptivity.max_unknowns)
    throw InputError(
        "Adaptivity/Maximum unknowns",
        formatted("the first mesh already has %.0f. Allow more, or start from a coarser one.",
                  static_cast<double>(spaces.dof_handler.n_dofs())));
  check_data(flow_case.model, spaces);
  within_section("Output/Probes",
                 [&] { locate_points(flow_case.probes, spaces.dof_handler, spaces.mappings); });
  describe_problem();
}

template <int dim>
void SteadySimulation<dim>::describe_problem() const
{
  const FlowModel<dim> &model = flow_case.model;
  log.print(
      formatted("Steady %s flow in %dD", model.density > 0 ? "Navier-Stokes" : "Stokes", dim));
  if (!model.is_newtonian())
    log.print("  rheology:       " + model.rheology->registered_name());
  log.print(
      "  cells:          " + std::to_string(flow->spaces->triangulation.n_global_active_cells()) +
      " of degree " + std::to_string(model.degree));
  log.print("  unknowns:       " + std::to_string(flow->spaces->n_unknowns(velocity_block)) +
            " velocity, " + std::to_string(flow->spaces->n_unknowns(pressure_block)) +
            " pressure, " + std::to_string(flow->spaces->n_stress_unknowns()) +
            " stress (eliminated)");
  log.print("  linear solver:  " + describe(plan.linear_method));
  log.print(formatted("  memory:         about %.2g GB", plan.bytes / 1e9));
  if (model.density == 0 && model.gravity.norm() > 0)
    log.print("  note:           Gravity has no effect, since Density is 0.");
}

template <int dim>
Json SteadySimulation<dim>::summary() const
{
  MPI_Comm communicator = flow->spaces->communicator();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  Json summary;
  summary["format"] = 1;
  summary["converged"] = result.failure.empty();
  if (!result.failure.empty())
    summary["failure"] = result.failure;
  summary["seconds"] = Utilities::MPI::max(elapsed.count(), communicator);
  const double megabytes = peak_memory() / (1024 * 1024);
  summary["peak_memory_mb"] = Utilities::MPI::sum(megabytes, communicator);
  summary["ranks"] = Utilities::MPI::n_mpi_processes(communicator);
  summary["largest_rank"] = {
      {"peak_memory_mb", Utilities::MPI::max(megabytes, communicator)},
      {"unknowns",
       Utilities::MPI::max(flow->spaces->dof_handler.n_locally_owned_dofs(), communicator)}};
  summary["cells"] = flow->spaces->triangulation.n_global_active_cells();
  summary["max_speed"] = max_speed(state());
  summary["unknowns"] = {{"velocity", flow->spaces->n_unknowns(velocity_block)},
                         {"pressure", flow->spaces->n_unknowns(pressure_block)},
                         {"stress", flow->spaces->n_stress_unknowns()}};
  const auto [lowest, highest] = flow->spaces->degree_range();
  summary["degrees"] = {{"min", lowest}, {"max", highest}};
  summary["newton_steps"] = result.total.newton_steps;
  summary["linear_iterations"] = result.total.linear_iterations;
  summary["last_mesh"] = {{"newton_steps", result.last_mesh.newton_steps},
                          {"linear_iterations", result.last_mesh.linear_iterations}};
  summary["final"] = {{"regularization", result.operating_point.regularization},
                      {"density", result.operating_point.density},
                      {"time", 0.}};
  summary["boundaries"] = measure_boundaries(state());
  const FlowState<dim> current = state();
  const Solution<dim> view(current);
  summary["probes"] = measure_probes(view, flow_case.probes);
  for (const auto &postprocessor : flow_case.postprocessors)
    summary["postprocessors"][postprocessor->registered_name()] = postprocessor->evaluate(view);

  const AdaptivitySettings &adaptivity = flow_case.adaptivity;
  if (estimate && adaptivity.goal)
    summary["goal"] = {{"value", estimate->goal_value},
                       {"estimated_relative_error", estimate->relative_error},
                       {"corrected_value", estimate->goal_value + estimate->goal_correction}};
  if (adaptivity.estimates())
  {
    Json &cycles = summary["adaptivity"];
    cycles["cycle"] = cycle;
    if (estimate)
      cycles["estimated_relative_error"] = estimate->relative_error;
    if (adaptivity.tolerance > 0)
    {
      cycles["tolerance"] = adaptivity.tolerance;
      cycles["tolerance_reached"] = reached_tolerance();
    }
    if (!stopped_by.empty() || !result.failure.empty())
      cycles["stopped_by"] = result.failure.empty() ? stopped_by : "failure";
  }
  return summary;
}

template <int dim>
void SteadySimulation<dim>::begin_output(const std::filesystem::path &directory,
                                         const Section &parameters)
{
  prepare_directory(directory, flow->spaces->communicator());
  remove_summary(directory, flow->spaces->communicator());
  log.open(directory / "log.txt");
  write_text(directory / "parameters.prm", parameters.resolved_text(),
             flow->spaces->communicator());
}

template <int dim>
Json SteadySimulation<dim>::write_results(const std::filesystem::path &directory) const
{
  write_fields(state(), estimate ? estimate->indicators : Vector<float>(), directory);
  write_walls(state(), directory);
  Json content = summary();
  write_statistics(history.empty() ? std::vector<Json>(1, content) : history, directory,
                   flow->spaces->communicator());
  write_summary(content, directory, flow->spaces->communicator());
  return content;
}

template <int dim>
void SteadySimulation<dim>::write_cycles(const std::filesystem::path &directory) const
{
  write_statistics(history, directory, flow->spaces->communicator());
}

template SteadySimulation<2>::SteadySimulation(const FlowCase<2> &, MPI_Comm, Log &);
template Json SteadySimulation<2>::summary() const;
template void SteadySimulation<2>::begin_output(const std::filesystem::path &, const Section &);
template void SteadySimulation<2>::write_cycles(const std::filesystem::path &) const;
template Json SteadySimulation<2>::write_results(const std::filesystem::path &) const;
template SteadySimulation<3>::SteadySimulation(const FlowCase<3> &, MPI_Comm, Log &);
template Json SteadySimulation<3>::summary() const;
template void SteadySimulation<3>::begin_output(const std::filesystem::path &, const Section &);
template void SteadySimulation<3>::write_cycles(const std::filesystem::path &) const;
template Json SteadySimulation<3>::write_results(const std::filesystem::path &) const;
} // namespace slipflow::internal
