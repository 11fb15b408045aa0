#include <slipflow/app/case_runner.h>
#include <slipflow/app/law_check.h>
#include <slipflow/base/collective.h>
#include <slipflow/base/memory.h>
#include <slipflow/base/stop_signals.h>
#include <slipflow/base/text.h>
#include <slipflow/drivers/droplet_simulation.h>
#include <slipflow/drivers/resumption.h>
#include <slipflow/drivers/start_flow.h>
#include <slipflow/drivers/steady_simulation.h>
#include <slipflow/drivers/two_phase_simulation.h>
#include <slipflow/drivers/unsteady_simulation.h>
#include <slipflow/geometry/mesh_report.h>
#include <slipflow/output/run_output.h>

#include <iostream>

namespace slipflow::internal
{
namespace
{
/// The case for one point of a sweep, or the only one.
template <int dim>
struct PointCase
{
  PointCase(Section unread, const Sweep &sweep, const std::size_t index, const Program program)
      : root(std::move(unread)), index(index)
  {
    sweep.apply(root, index);
    root.explaining([&] { flow_case.emplace(root, MPI_COMM_WORLD, std::nullopt, program); });
  }

  void build(Log &log)
  {
    root.explaining(
        [&]
        {
          if (flow_case->droplet)
            simulation = std::make_unique<DropletSimulation<dim>>(*flow_case, MPI_COMM_WORLD, log);
          else if (flow_case->two_phase)
            simulation = std::make_unique<TwoPhaseSimulation<dim>>(*flow_case, MPI_COMM_WORLD, log);
          else if (flow_case->time.is_unsteady())
            simulation = std::make_unique<UnsteadySimulation<dim>>(*flow_case, MPI_COMM_WORLD, log);
          else
            simulation = std::make_unique<SteadySimulation<dim>>(*flow_case, MPI_COMM_WORLD, log);
        });
  }

  Section root;
  std::size_t index;
  std::optional<FlowCase<dim>> flow_case;
  std::unique_ptr<Simulation<dim>> simulation;
};

Sweep sweep_of(Section unread)
{
  Sweep sweep;
  sweep.read(unread.subsection("Sweep"));
  return sweep;
}

template <int dim>
void print_mesh_report(const Geometry<dim> &geometry)
{
  if (is_root(MPI_COMM_WORLD))
    std::cout << mesh_report(*geometry.coarse) << std::endl;
}

/// To give conditions to the boundaries of a file, a user must see them while the case is refused.
template <int dim>
void report_on_mesh_file(Section unread)
{
  try
  {
    Geometry<dim> geometry;
    geometry.read(unread.subsection("Geometry"), boundary_requests(unread.subsection("Boundaries")),
                  MPI_COMM_WORLD);
    if (geometry.is_from_file)
      print_mesh_report(geometry);
  }
  catch (const InputError &)
  {
    // The caller has the first error.
  }
}

template <int dim>
class CaseRunner
{
public:
  CaseRunner(const Section &unread, const CommandLine &command_line)
      : unread(unread), command_line(command_line), sweep(sweep_of(unread)),
        log(MPI_COMM_WORLD, &std::cout), point(point_at(0)),
        directory(point->flow_case->output_directory), output(directory, MPI_COMM_WORLD),
        checkpoints(point->flow_case->checkpoints, directory, MPI_COMM_WORLD, log)
  {
    // A bad value is refused before anything is solved.
    for (std::size_t index = 1; index < sweep.n_points(); ++index)
      point_at(index);
  }

  void run()
  {
    if (command_line.print_parameters)
    {
      if (is_root(MPI_COMM_WORLD))
        std::cout << point->root.resolved_text() << std::flush;
      return;
    }
    log.print(formatted("SlipFlow %s: %s on %u rank(s)\n", SLIPFLOW_VERSION,
                        command_line.case_file->c_str(),
                        Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD)));
    prepare();
    point->simulation->describe();
    reserve_huge_pages(point->simulation->planned_bytes() /
                       Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
    if (command_line.check_law)
      point->root.explaining([&] { check_laws(point->simulation->state(), directory, log); });
    else if (command_line.validate)
    {
      // A droplet's coarse mesh lies in a chart.
      if (!point->flow_case->droplet)
        print_mesh_report(point->flow_case->geometry);
      log.print("The case is valid.");
      close_with(point->flow_case->warnings);
    }
    else
      solve_and_write();
  }

private:
  std::unique_ptr<PointCase<dim>> point_at(const std::size_t index) const
  {
    return std::make_unique<PointCase<dim>>(unread, sweep, index, command_line.program);
  }

  void start_anew()
  {
    FlowCase<dim> &flow_case = *point->flow_case;
    if (command_line.start_directory)
    {
      flow_case.start = std::make_shared<StartFlow<dim>>(*command_line.start_directory, point->root,
                                                         flow_case, MPI_COMM_WORLD);
      log.print(flow_case.start->describe());
    }
    point->build(log);
    flow_case.start.reset();
  }

  /// Build the simulation, and load any checkpoint. It changes no file.
  void prepare()
  {
    if (!command_line.resume && !command_line.overwrite && !command_line.validate &&
        !command_line.check_law)
      checkpoints.require_replaceable();
    const std::optional<CheckpointFile> file =
        command_line.resume && !command_line.check_law ? checkpoints.open() : std::nullopt;
    if (!file)
    {
      start_anew();
      return;
    }
    const Json &header = file->header();
    point = point_at(std::min(header.at("sweep_point").get<std::size_t>(), sweep.n_points() - 1));
    point->root.explaining([&] { check_resumption(header.at("parameters"), point->root, log); });
    // The rows of a finished sweep or of adaptive cycles would be those of the old case.
    if (header.at("progress").value("converged", false) && !point->flow_case->time.is_unsteady() &&
        !same_equations(header.at("parameters"), point->root))
    {
      log.print("That steady run had finished, so the changed case starts from the beginning.\n");
      point = point_at(0);
      start_anew();
      return;
    }
    is_resumed = true;
    point->build(log);
    point->root.explaining(
        [&]
        {
          point->simulation->resume(header.at("flow"), file->part(cell_index),
                                    file->part(cell_values), header.at("progress"));
        });
    output.restore(header.at("output"), file->part(statistics_rows));
    sweep_warnings = header.value("sweep_warnings", sweep_warnings);
  }

  Snapshot snapshot_of(const MeshedFlow<dim> &flow, const Json &progress) const
  {
    PackedFlow packed = pack_flow(flow);
    return {{{"parameters", point->root.resolved_values()},
             {"sweep_point", point->index},
             {"sweep_warnings", sweep_warnings},
             {"progress", progress},
             {"flow", packed.description},
             {"output", output.progress()}},
            {std::move(packed.index), std::move(packed.values), output.rows(),
             std::move(packed.nodes)}};
  }

  /// Returns the summary.
  Json solve_point()
  {
    Observer<dim> observer;
    observer.offer = [this](const MeshedFlow<dim> &flow, const Json &progress)
    { checkpoints.after_step([&] { return snapshot_of(flow, progress); }); };
    observer.finish = [this](const MeshedFlow<dim> &flow, Json progress, const bool converged)
    {
      progress["converged"] = converged;
      if (!converged || point->index + 1 >= sweep.n_points())
        checkpoints.at_end([&] { return snapshot_of(flow, progress); }, converged);
    };
    observer.add_fields =
        [this](const FlowState<dim> &state, const Vector<double> &indicators, const double time)
    {
      output.add_fields(state, indicators, sweep.is_on() ? static_cast<double>(point->index) : time,
                        point->flow_case->lines);
    };
    if (!sweep.is_on())
      observer.add_row = [this](const Json &summary) { output.add_row(summary); };
    try
    {
      point->simulation->solve(observer);
    }
    catch (const AbandonedStep &)
    {
      checkpoints.after_abandoned_step();
    }
    Json summary = point->simulation->summary();
    if (!sweep.is_on())
      return summary;

    const std::string &value = sweep.values[point->index];
    summary["sweep"] = {{"point", point->index},
                        {"value", parse_number(value) ? Json(*parse_number(value)) : Json(value)}};
    if (summary.contains("failure"))
      summary["failure"] = "for the value " + value + ", " + summary["failure"].get<std::string>();
    for (const std::string warning : summary["warnings"])
      if (const std::vector<std::string> &of_input = point->flow_case->warnings;
          std::count(of_input.begin(), of_input.end(), warning) == 0)
        sweep_warnings.push_back(formatted("For the value %s: %s", value.c_str(), warning.c_str()));
      else if (std::count(sweep_warnings.begin(), sweep_warnings.end(), warning) == 0)
        sweep_warnings.push_back(warning);
    summary["warnings"] = sweep_warnings;
    output.add_row(summary);
    log.print(formatted("  Point %zu of %zu, value %s: %u Newton steps, largest speed %.6g",
                        point->index + 1, sweep.n_points(), value.c_str(),
                        summary["last_mesh"]["newton_steps"].get<unsigned int>(),
                        summary["max_speed"].get<double>()));
    return summary;
  }

  void move_to_next_point()
  {
    std::unique_ptr<PointCase<dim>> next = point_at(point->index + 1);
    next->build(log);
    dynamic_cast<SteadySimulation<dim> &>(*next->simulation)
        .follow(dynamic_cast<SteadySimulation<dim> &>(*point->simulation), !sweep.changes_spaces());
    point = std::move(next);
  }

  void solve_and_write()
  {
    // Only now that the input is accepted are earlier results touched.
    point->root.explaining([&] { output.begin(point->root.resolved_text(), log); });
    if (!is_resumed)
      checkpoints.remove_all();
    Json summary = solve_point();
    while (!summary.contains("failure") && point->index + 1 < sweep.n_points())
    {
      move_to_next_point();
      summary = solve_point();
    }
    output.finish(summary);

    const std::string failure = summary.value("failure", "");
    log.print("\n" + closing_table(summary));
    if (summary.value("rheology", Json::object()).value("at_rest", false))
      log.print("The load is below the yield stress, so the fluid is at rest.");
    else if (const double regularization = summary["final"]["regularization"];
             regularization > 0 && failure.empty())
      log.print(formatted("The result has the regularization %g, which changes it by about %.1e.",
                          regularization, summary["checks"]["regularization_error"].get<double>()));
    log.print(formatted("%s after %u Newton steps and %.1f s. The results are in %s",
                        failure.empty() ? "Converged" : "NOT converged",
                        summary["newton_steps"].get<unsigned int>(),
                        summary["seconds"].get<double>(), directory.c_str()));
    close_with(summary["warnings"], failure);
  }

  /// Print the warnings, and throw if the run is to end with status 3.
  void close_with(const std::vector<std::string> &warnings, std::string failure = "")
  {
    for (const std::string &warning : warnings)
      log.print("Warning: " + warning);
    if (failure.empty() && command_line.strict && !warnings.empty())
      failure =
          formatted("--strict allows no warning, and there are %zu. The first: ", warnings.size()) +
          warnings[0];
    if (failure.empty())
      return;
    log.record(failure);
    throw ConvergenceError(failure);
  }

  const Section &unread;
  const CommandLine &command_line;
  Sweep sweep;
  Log log;
  std::unique_ptr<PointCase<dim>> point;
  std::filesystem::path directory;
  RunOutput output;
  Checkpoints checkpoints;
  bool is_resumed = false;
  /// The warnings of the points that are solved.
  std::vector<std::string> sweep_warnings;
};
} // namespace

template <int dim>
void run_case(const Section &root, const CommandLine &command_line)
{
  try
  {
    CaseRunner<dim>(root, command_line).run();
  }
  catch (const InputError &)
  {
    if (command_line.validate)
      report_on_mesh_file<dim>(root);
    throw;
  }
}

SLIPFLOW_INSTANTIATE(run_case);
} // namespace slipflow::internal
