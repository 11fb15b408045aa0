#include <slipflow/base/memory.h>
#include <slipflow/base/text.h>
#include <slipflow/diagnostics/balances.h>
#include <slipflow/diagnostics/elasticity.h>
#include <slipflow/drivers/progress.h>
#include <slipflow/drivers/simulation.h>
#include <slipflow/geometry/point_location.h>
#include <slipflow/output/fields.h>
#include <slipflow/output/measurements.h>
#include <slipflow/physics/data_checks.h>
#include <slipflow/physics/lumped_flow.h>

namespace slipflow::internal
{
template <int dim>
Simulation<dim>::Simulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log,
                            const Preparation &prepare)
    : flow_case(flow_case), log(log), plan(plan_resources(flow_case, communicator)),
      elements(flow_case.adaptivity.changes_degrees() ? 2 : flow_case.model.degree,
               flow_case.model.degree, flow_case.model.n_components,
               flow_case.model.lumped_boundaries.size(), flow_case.model.n_polymer_components()),
      flow(std::make_unique<MeshedFlow<dim>>())
{
  if (!flow_case.given_mesh)
  {
    flow->own_mesh = std::make_unique<parallel::distributed::Triangulation<dim>>(communicator);
    flow_case.geometry.build(*flow->own_mesh);
    coarsest_level = static_cast<int>(flow->own_mesh->n_global_levels()) - 1;
  }
  flow->spaces = std::make_unique<Spaces<dim>>(
      flow_case.given_mesh ? flow_case.given_mesh->triangulation : *flow->own_mesh, elements,
      [&](const CellId &) { return flow_case.model.degree; });
  flow->solution = flow->spaces->make_vector();
  if (prepare)
  {
    prepare(flow);
    replace_flow(std::exchange(flow, nullptr));
  }
  const Spaces<dim> &spaces = *flow->spaces;
  result.operating_point.force_no_slip = true;
  result.operating_point.viscosity = flow_case.model.rheology->viscosity;

  if (spaces.has_folded_cells())
    throw InputError(flow_case.geometry.size_key(),
                     "the cells are too coarse for the shape, and some fold over. Take more.");
  if (flow_case.adaptivity.strategy != Strategy::none &&
      spaces.dof_handler.n_dofs() > flow_case.adaptivity.max_unknowns)
    throw InputError(
        "Adaptivity/Maximum unknowns",
        formatted("the first mesh already has %.0f. Allow more, or start from a coarser one.",
                  static_cast<double>(spaces.dof_handler.n_dofs())));
  check_data(flow_case.model, spaces);
  if (!flow_case.model.has_free_surface())
    within_section("Output/Probes",
                   [&] { locate_probes(flow_case.probes, spaces.dof_handler, spaces.mappings); });
  if (!flow_case.model.has_free_surface())
    check_lines(flow_case.lines, spaces);
}

template <int dim>
FlowState<dim> Simulation<dim>::state_of(const FlowVector &solution, const FluidPoints &points,
                                         const BdfHistory *const own_history,
                                         SecondFluid second_fluid) const
{
  const OperatingPoint &point = points[0];
  OperatingPoint &second = second_fluid.operating_point;
  second = points[1];
  second.time = point.time;
  second.mass = own_history != nullptr ? second.density * own_history->rate_factor : 0;
  return {flow_case.model, *flow->spaces, solution, point, own_history, second_fluid};
}

template <int dim>
void Simulation<dim>::describe() const
{
  const FlowModel &model = flow_case.model;
  log.print(formatted("%s %s flow %s", flow_case.time.is_unsteady() ? "Unsteady" : "Steady",
                      model.has_density() ? "Navier-Stokes" : "Stokes",
                      model.is_axisymmetric ? "about an axis" : formatted("in %dD", dim).c_str()) +
            (model.has_swirl() ? ", with swirl" : ""));
  if (!model.is_newtonian())
    log.print("  rheology:       " + model.rheology->registered_name());
  if (model.polymer.is_present())
    log.print("  polymer:        " + model.polymer.modes[0]->registered_name() +
              formatted(", %zu mode(s), %.0f unknowns", model.polymer.modes.size(),
                        static_cast<double>(flow->spaces->n_unknowns(polymer_block))));
  log.print(
      "  cells:          " + std::to_string(flow->spaces->triangulation.n_global_active_cells()) +
      " of degree " + std::to_string(model.degree));
  log.print("  unknowns:       " + std::to_string(flow->spaces->n_unknowns(velocity_block)) +
            " velocity, " + std::to_string(flow->spaces->n_unknowns(pressure_block)) +
            " pressure, " + std::to_string(flow->spaces->n_stress_unknowns()) +
            " stress (eliminated)");
  log.print("  linear solver:  " +
            (flow_case.two_phase && plan.linear_method == LinearMethod::direct
                 ? "direct (nested dissection)"
                 : internal::describe(plan.linear_method, plan.changeover)));
  log.print(formatted("  memory:         about %.2g GB", plan.bytes / 1e9));
  if (!flow_case.given_mesh)
    for (const std::string &note : flow_case.geometry.coarse->notes())
      log.print("  note:           " + note);
  if (model.turn)
    log.print("  note:           A periodic partner is " + model.turn->describe() + ".");
  if (!model.has_density() && model.gravity.norm() > 0)
    log.print("  note:           Gravity has no effect, since Density is 0.");
  log.print("");
}

template <int dim>
void Simulation<dim>::survey_flow()
{
  const FlowSurvey survey(state());
  const auto name_of = [&](const unsigned int boundary)
  { return flow_case.model.boundaries[boundary].name; };
  if (result.residual_sums.force > 0)
    checks.force_imbalance =
        std::max(checks.force_imbalance, result.residual_sums.force / survey.force_scale);
  checks.regularization_error = std::max(checks.regularization_error, result.regularization.error);
  checks.cell_reynolds_number = std::max(checks.cell_reynolds_number, survey.cell_reynolds_number);
  checks.missed_wall_friction = std::max(checks.missed_wall_friction, survey.missed_wall_friction);
  checks.yield_surface_error = survey.yield_surface_error;
  if (result.operating_point.is_elastic())
    checks.stress_jump = stress_jump(state());
  if (survey.tilted_boundary)
    checks.tilted_boundary = name_of(*survey.tilted_boundary);
  // In time, the wall passes the yield stress a little before the quadrature points do.
  const std::optional<unsigned int> &wall = result.regularization.yielding_wall;
  checks.yielding_wall = wall ? name_of(*wall) : "";
}

template <int dim>
Json Simulation<dim>::summary() const
{
  Json summary = measures();
  std::vector<double> fluxes;
  double area = 0;
  for (const Json &boundary : summary["boundaries"])
  {
    fluxes.push_back(boundary["flux"]);
    area += boundary["area"].get<double>();
  }
  // A free surface has moved on since the solve, and the volume correction accounts for that.
  if (flow_case.model.has_free_surface())
    fluxes = {fluxes[0], -fluxes[0] - result.residual_sums.flux};
  SelfChecks current = checks;
  // Neither the fluid at rest nor an initial velocity need fit the boundaries.
  if (flow_case.time.is_unsteady() ? history.has_value() : result.failure.empty())
    current.mass_imbalance = std::max(checks.mass_imbalance,
                                      mass_imbalance(state(), fluxes, area, summary["max_speed"]));
  current.note_slip_speeds(flow_case.model, summary["boundaries"]);
  summary["warnings"] = flow_case.warnings;
  current.add_to(summary);
  return summary;
}

template <int dim>
Json Simulation<dim>::measures() const
{
  MPI_Comm communicator = flow->spaces->communicator();
  Json summary;
  summary["format"] = 1;
  summary["converged"] = result.failure.empty();
  if (!result.failure.empty())
    summary["failure"] = result.failure;
  summary["seconds"] = seconds();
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
  summary["jacobian_products"] = result.total.jacobian_products;
  summary["final"] = {{"regularization", result.operating_point.regularization},
                      {"density", result.operating_point.density},
                      {"time", result.operating_point.time}};
  if (!flow_case.model.is_newtonian())
    summary["rheology"] = {{"rate_scale", result.operating_point.rate_scale},
                           {"at_rest", result.regularization.is_at_rest}};
  if (flow_case.model.polymer.is_present())
  {
    const PolymerMeasures polymer = measure_polymer(state());
    summary["unknowns"]["polymer"] = flow->spaces->n_unknowns(polymer_block);
    summary["polymer"] = {{"relaxation_time", polymer.relaxation_time},
                          {"weissenberg_number", polymer.weissenberg_number},
                          {"max_stretch", polymer.max_stretch}};
  }
  summary["boundaries"] = measure_boundaries(state());
  const FlowState<dim> current = state();
  const Solution<dim> view(current);
  summary["probes"] = measure_probes(current, flow_case.probes);
  for (const auto &postprocessor : flow_case.postprocessors)
    summary["postprocessors"][postprocessor->registered_name()] = postprocessor->evaluate(view);

  return summary;
}

template <int dim>
void Simulation<dim>::keep_lumped_unknowns(const std::vector<std::vector<double>> &values,
                                           const unsigned int n_levels)
{
  for (unsigned int i = 0; i < values.size(); ++i)
    for (std::size_t j = 0; j < values[i].size(); ++j)
    {
      std::vector<double> &levels = flow->scalars[lumped_name(i, j)];
      levels.insert(levels.begin(), values[i][j]);
      levels.resize(n_levels);
    }
}

template <int dim>
std::string Simulation<dim>::lumped_name(const unsigned int index, const std::size_t unknown) const
{
  const FlowModel &model = flow_case.model;
  return names::lumped_unknown(model.boundaries[model.lumped_boundaries[index]].name,
                               lumped_unknowns(model, index)[unknown].first);
}

template <int dim>
double Simulation<dim>::seconds() const
{
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  return earlier_seconds + Utilities::MPI::max(elapsed.count(), flow->spaces->communicator());
}

template <int dim>
Json Simulation<dim>::common_progress(const OperatingPoint &point, const SolverWork &total) const
{
  return {{"operating_point", stored(point)}, {"work", stored(total)}, {"seconds", seconds()}};
}

template <int dim>
void Simulation<dim>::resume(const Json &description, const std::string_view index,
                             const std::string_view values, const Json &progress)
{
  auto mesh =
      std::make_unique<parallel::distributed::Triangulation<dim>>(flow->spaces->communicator());
  flow_case.geometry.build_coarse(*mesh);
  std::unique_ptr<MeshedFlow<dim>> stored_flow =
      unpack_flow(description, index, values, std::move(mesh), elements);
  // An empty change shares the cells out by their cost.
  if (stored_flow->spaces->cell_counts().size() > 1)
    stored_flow = changed_flow(*stored_flow, {}, elements);
  result.operating_point = restored<OperatingPoint>(progress.at("operating_point"));
  result.total = restored<SolverWork>(progress.at("work"));
  earlier_seconds = progress.at("seconds");
  go_on_from(std::move(stored_flow), progress);
}

template <int dim>
void Simulation<dim>::replace_flow(std::unique_ptr<MeshedFlow<dim>> other)
{
  const std::optional<ResourcePlan> other_plan = plan_resources(flow_case, *other->spaces);
  if (!other_plan)
    throw InputError(formatted("the mesh has %.3g unknowns, and does not fit into "
                               "the memory. Use more nodes.",
                               static_cast<double>(other->spaces->dof_handler.n_dofs())));
  plan = *other_plan;
  flow = std::move(other);
}

template class Simulation<2>;
template class Simulation<3>;
} // namespace slipflow::internal
