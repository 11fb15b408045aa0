#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/drivers/self_checks.h>
#include <slipflow/drivers/steady_solver.h>
#include <slipflow/output/packed_flow.h>

#include <chrono>

namespace slipflow::internal
{
/// Who is told of a run as it goes. All calls are collective.
template <int dim>
struct Observer
{
  /// The summary of a cycle or a time step.
  std::function<void(const Json &)> add_row = [](const Json & /*summary*/) {};
  /// A flow for the output, with its error indicators if it has any, and its time.
  std::function<void(const FlowState<dim> &, const Vector<double> &, double)> add_fields =
      [](const auto &.../*ignored*/) {};
  /// A flow and the progress, from which resume() could go on.
  std::function<void(const MeshedFlow<dim> &, const Json &)> offer =
      [](const auto &.../*ignored*/) {};
  /// The flow and the progress with which the solve ends, and whether it has converged.
  std::function<void(const MeshedFlow<dim> &, const Json &, bool)> finish =
      [](const auto &.../*ignored*/) {};
};

/// A flow from its case to its results: what steady and unsteady ones share. All functions are
/// collective.
template <int dim>
class Simulation
{
public:
  using Preparation = std::function<void(std::unique_ptr<MeshedFlow<dim>> &)>;

  /// Build the mesh and the spaces. Throws an InputError for whatever needs them to be noticed.
  /// `prepare` may change the mesh first.
  Simulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log,
             const Preparation &prepare = nullptr);
  virtual ~Simulation() = default;

  virtual void describe() const;
  /// The estimated memory of all ranks together.
  double planned_bytes() const { return plan.bytes; }

  /// Let solve() go on from what an Observer was offered, with the flow packed.
  void resume(const Json &description, std::string_view index, std::string_view values,
              const Json &progress);

  virtual const SolveResult &solve(const Observer<dim> &observer) = 0;

  /// The last state that converged; before solve(), the fluid at rest.
  FlowState<dim> state() const
  {
    FlowState<dim> last = state_of(
        flow->solution, fluid_points(), history ? &*history : nullptr,
        flow_case.two_phase
            ? SecondFluid{&flow->field(names::level_set), &flow->field(names::surrounding_pressure),
                          &flow->field(names::kink), &flow->field(names::kink_level_set)}
            : SecondFluid());
    last.is_at_rest = result.regularization.is_at_rest && !flow_case.two_phase;
    last.measured_power = result.regularization.flow_power;
    last.wall_averages = flow->wall_averages ? &*flow->wall_averages : nullptr;
    return last;
  }
  /// The content of summary.json.
  Json summary() const;

protected:
  /// The summary without its checks and warnings.
  virtual Json measures() const;

  /// Check the last state, at the cost of a pass over its cells.
  void survey_flow();

  FluidPoints fluid_points() const { return {result.operating_point, surrounding_point}; }

  /// The operating point of `second_fluid` is taken from `points`.
  FlowState<dim> state_of(const FlowVector &solution, const FluidPoints &points,
                          const BdfHistory *own_history, SecondFluid second_fluid) const;
  /// Make these the latest values of each lumped model's unknowns among the flow's scalars.
  void keep_lumped_unknowns(const std::vector<std::vector<double>> &values, unsigned int n_levels);
  std::string lumped_name(unsigned int index, std::size_t unknown) const;

  /// What resume() needs in any case.
  Json common_progress(const OperatingPoint &point, const SolverWork &total) const;

  /// Count the seconds from the start of an earlier one.
  void take_clock_of(const Simulation &other)
  {
    start = other.start;
    earlier_seconds = other.earlier_seconds;
  }

  /// Take another flow for the case's own. Throws an InputError if its mesh does not fit into
  /// memory.
  void replace_flow(std::unique_ptr<MeshedFlow<dim>> other);

  const FlowCase<dim> &flow_case;
  Log &log;
  ResourcePlan plan;
  Elements<dim> elements;
  std::unique_ptr<MeshedFlow<dim>> flow;
  /// The history of the step which led to the flow.
  std::optional<BdfHistory> history;
  /// The level of the first mesh.
  int coarsest_level = 0;
  SolveResult result{"not solved yet"};
  /// In two-phase flow, the operating point of the second fluid, but for its time and mass.
  OperatingPoint surrounding_point;
  SelfChecks checks;

private:
  /// The result has the operating point and the work already.
  virtual void go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow, const Json &progress) = 0;

  double seconds() const;

  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  double earlier_seconds = 0;
};
} // namespace slipflow::internal
