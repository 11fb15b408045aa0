#pragma once

#include <slipflow/adaptivity/estimators.h>
#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/output/measurements.h>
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

  /// Solve on the present mesh, and then on as many adapted ones as the case asks for.
  /// `after_cycle` is called for each mesh on which the flow is found.
  const SteadyResult &solve(const std::function<void()> &after_cycle = {});

  /// The last state that converged; before solve(), the fluid at rest.
  FlowState<dim> state() const
  {
    return {flow_case.model, *flow->spaces, flow->solution, result.operating_point};
  }

  /// The content of summary.json.
  Json summary() const;

  /// Make the directory ready for this run, and write the parameters. The log goes there from now.
  void begin_output(const std::filesystem::path &directory, const Section &parameters);

  /// Write statistics.csv, with the cycles so far.
  void write_cycles(const std::filesystem::path &directory) const;

  /// Write the fields, the statistics and the summary, and return that.
  Json write_results(const std::filesystem::path &directory) const;

private:
  void describe_problem() const;
  void solve_from_rest();
  void estimate_error();
  void report_cycle() const;
  bool reached_tolerance() const;

  /// Go on to the flow on the next mesh, or else set `stopped_by` or the result's failure.
  void adapt();
  void solve_on(std::unique_ptr<MeshedFlow<dim>> next);

  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  const FlowCase<dim> &flow_case;
  Log &log;
  ResourcePlan plan;
  Elements<dim> elements;
  std::unique_ptr<MeshedFlow<dim>> flow;
  /// That of the first mesh.
  unsigned int coarsest_level = 0;

  SteadyResult result{"not solved yet"};
  std::optional<ErrorEstimate> estimate;
  /// The summary after each cycle.
  std::vector<Json> history;
  unsigned int cycle = 0;
  /// The key or the cause that ended the cycles.
  std::string stopped_by;
};
} // namespace slipflow::internal
