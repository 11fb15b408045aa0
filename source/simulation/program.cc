#include <slipflow/base/collective.h>
#include <slipflow/base/parameter_file.h>
#include <slipflow/base/shared_libraries.h>
#include <slipflow/base/text.h>
#include <slipflow/simulation/command_line.h>
#include <slipflow/simulation/guarded_main.h>
#include <slipflow/simulation/law_check.h>
#include <slipflow/simulation/parameter_guide.h>
#include <slipflow/simulation/program.h>
#include <slipflow/simulation/steady_simulation.h>

#include <iostream>

namespace slipflow
{
namespace internal
{
namespace
{
const char *const name_and_version = "SlipFlow " SLIPFLOW_VERSION;

void print(const std::string &text)
{
  if (is_root(MPI_COMM_WORLD))
    std::cout << text << std::flush;
}

template <int dim>
void solve_and_write(SteadySimulation<dim> &simulation, const std::filesystem::path &directory,
                     Log &log)
{
  const SteadyResult &result = simulation.solve([&] { simulation.write_cycles(directory); });
  const Json summary = simulation.write_results(directory);

  log.print("\n" + closing_table(summary));
  if (const double regularization = summary["final"]["regularization"];
      regularization > 0 && result.failure.empty())
    log.print(formatted("The result has the regularization %g.", regularization));
  log.print(formatted("%s after %u Newton steps and %.1f s. The results are in %s",
                      result.failure.empty() ? "Converged" : "NOT converged",
                      result.total.newton_steps, summary["seconds"].template get<double>(),
                      directory.c_str()));
  if (!result.failure.empty())
  {
    log.record(result.failure);
    throw ConvergenceError(result.failure);
  }
}

template <int dim>
void run_case(Section &root, const CommandLine &command_line)
{
  const FlowCase<dim> flow_case(root);
  if (command_line.print_parameters)
  {
    print(root.resolved_text());
    return;
  }

  Log log(MPI_COMM_WORLD, &std::cout);
  log.print(formatted("%s: %s on %u rank(s)\n", name_and_version, command_line.case_file->c_str(),
                      Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD)));
  SteadySimulation<dim> simulation(flow_case, MPI_COMM_WORLD, log);
  const std::filesystem::path &directory = flow_case.output_directory;
  if (command_line.check_law)
  {
    check_laws(simulation.state(), directory, log);
    return;
  }
  if (command_line.validate)
  {
    log.print("\nThe case is valid.");
    return;
  }

  // Only now that the input is accepted are earlier results touched.
  simulation.begin_output(directory, root);
  solve_and_write(simulation, directory, log);
}

void run_file(const CommandLine &command_line)
{
  std::optional<Section> root;
  refuse_together(MPI_COMM_WORLD, [&] { root = read_parameter_file(*command_line.case_file); });
  for (const std::string &assignment : command_line.assignments)
    override_parameter(*root, assignment, "--set");
  if (command_line.output_directory)
    root->set("Output directory", *command_line.output_directory, "--output", true);

  root->explaining(
      [&]
      {
        load_shared_libraries(*root, MPI_COMM_WORLD);
        if (command_line.print_reference)
          print(parameter_reference());
        else if (read_dimension(*root) == 2)
          run_case<2>(*root, command_line);
        else
          run_case<3>(*root, command_line);
      });
}

void run(const std::vector<std::string> &arguments)
{
  const CommandLine command_line(arguments);
  if (command_line.help)
    print(usage());
  else if (command_line.version)
    print(SLIPFLOW_BUILD "\n");
  else if (command_line.case_file)
    run_file(command_line);
  else
    print(command_line.print_reference ? parameter_reference() : parameter_guide());
}
} // namespace
} // namespace internal

int run_flow_program(const int argc, char **argv)
{
  return internal::guarded_main(argc, argv, internal::run);
}
} // namespace slipflow
