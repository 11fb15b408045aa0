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
      built_mesh(communicator),
      triangulation(flow_case.given_mesh ? flow_case.given_mesh->triangulation : built_mesh)
{
  if (!flow_case.given_mesh)
    flow_case.geometry.build(built_mesh);
  operating_point.walls_held = true;
  operating_point.viscosity = flow_case.model.rheology->viscosity;
  spaces.emplace(triangulation, flow_case.model.degree);
  solution = spaces->make_vector();
  if (spaces->has_folded_cells())
    throw InputError(flow_case.given_mesh ? "" : "Geometry/Cells across",
                     "the cells are too coarse for the shape, and some fold over. Take more.");
  check_data(flow_case.model, *spaces);
  within_section("Output/Probes",
                 [&] { locate_points(flow_case.probes, spaces->dof_handler, spaces->mappings); });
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
  log.print("  cells:          " + std::to_string(triangulation.n_global_active_cells()) +
            " of degree " + std::to_string(model.degree));
  log.print("  unknowns:       " + std::to_string(spaces->n_unknowns(velocity_block)) +
            " velocity, " + std::to_string(spaces->n_unknowns(pressure_block)) + " pressure, " +
            std::to_string(spaces->n_stress_unknowns()) + " stress (eliminated)");
  log.print(plan.linear_method == LinearMethod::direct
                ? "  linear solver:  direct (MUMPS)"
                : "  linear solver:  iterative (GMRES, block preconditioner with Trilinos ML)");
  log.print(formatted("  memory:         about %.2g GB", plan.bytes / 1e9));
  if (model.density == 0 && model.gravity.norm() > 0)
    log.print("  note:           Gravity has no effect, since Density is 0.");
}

template <int dim>
const SteadyResult &SteadySimulation<dim>::solve()
{
  FlowSystem<dim> system(flow_case.model, *spaces, plan.linear_method);
  if (system.n_free_motions() > 0)
    log.print(formatted("  note:           no boundary resists %u rigid motion(s); the flow is "
                        "given no momentum in them.",
                        system.n_free_motions()));
  log.print("");
  result = solve_steady(system, flow_case.solver, solution, log);
  operating_point = system.operating_point;
  linear_iterations = system.linear_iterations();
  return result;
}

template <int dim>
Json SteadySimulation<dim>::summary() const
{
  MPI_Comm communicator = spaces->communicator();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  Json summary;
  summary["format"] = 1;
  summary["converged"] = result.failure.empty();
  if (!result.failure.empty())
    summary["failure"] = result.failure;
  summary["seconds"] = Utilities::MPI::max(elapsed.count(), communicator);
  summary["peak_memory_mb"] = peak_memory(communicator) / (1024 * 1024);
  summary["ranks"] = Utilities::MPI::n_mpi_processes(communicator);
  summary["cells"] = triangulation.n_global_active_cells();
  summary["max_speed"] = max_speed(state());
  summary["unknowns"] = {{"velocity", spaces->n_unknowns(velocity_block)},
                         {"pressure", spaces->n_unknowns(pressure_block)},
                         {"stress", spaces->n_stress_unknowns()}};
  summary["degrees"] = {{"min", flow_case.model.degree}, {"max", flow_case.model.degree}};
  summary["newton_steps"] = result.newton_steps;
  summary["linear_iterations"] = linear_iterations;
  summary["final"] = {{"regularization", operating_point.regularization},
                      {"density", operating_point.density},
                      {"time", 0.}};
  summary["boundaries"] = measure_boundaries(state());
  const FlowState<dim> current = state();
  const Solution<dim> view(current);
  summary["probes"] = measure_probes(view, flow_case.probes);
  for (const auto &postprocessor : flow_case.postprocessors)
    summary["postprocessors"][postprocessor->registered_name()] = postprocessor->evaluate(view);
  return summary;
}

template <int dim>
void SteadySimulation<dim>::begin_output(const std::filesystem::path &directory,
                                         const Section &parameters)
{
  prepare_directory(directory, spaces->communicator());
  remove_summary(directory, spaces->communicator());
  log.open(directory / "log.txt");
  write_text(directory / "parameters.prm", parameters.resolved_text(), spaces->communicator());
}

template <int dim>
Json SteadySimulation<dim>::write_results(const std::filesystem::path &directory) const
{
  write_fields(state(), directory);
  write_walls(state(), directory);
  Json content = summary();
  write_summary(content, directory, spaces->communicator());
  return content;
}

template class SteadySimulation<2>;
template class SteadySimulation<3>;
} // namespace slipflow::internal
