#pragma once

#include <slipflow/output/measurements.h>
#include <slipflow/simulation/resource_plan.h>
#include <slipflow/simulation/steady_solver.h>

#include <chrono>

namespace slipflow::internal
{
/// One steady flow, from its case to its results. All functions are collective.
template <int dim>
class SteadySimulation
{
public:
  /// Build the mesh and the spaces. Throws an InputError for whatever needs them to be noticed.
  SteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log);

  const SteadyResult &solve();

  /// The last state that converged; before solve(), the fluid at rest.
  FlowState<dim> state() const { return {flow_case.model, *spaces, solution, operating_point}; }

  /// The content of summary.json.
  Json summary() const;

  /// Make the directory ready for this run, and write the parameters. The log goes there from now.
  void begin_output(const std::filesystem::path &directory, const Section &parameters);

  /// Write the fields and the summary, and return that.
  Json write_results(const std::filesystem::path &directory) const;

private:
  void describe_problem() const;

  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  const FlowCase<dim> &flow_case;
  Log &log;
  ResourcePlan plan;
  /// Empty if the case has a given mesh.
  parallel::distributed::Triangulation<dim> built_mesh;
  const parallel::distributed::Triangulation<dim> &triangulation;
  std::optional<Spaces<dim>> spaces;

  FlowVector solution;
  OperatingPoint operating_point;
  SteadyResult result{"not solved yet"};
  unsigned int linear_iterations = 0;
};
} // namespace slipflow::internal
