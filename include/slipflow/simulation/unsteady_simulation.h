#pragma once

#include <slipflow/simulation/simulation.h>
#include <slipflow/simulation/step_solver.h>

namespace slipflow::internal
{
/// A flow in time, by BDF2.
template <int dim>
class UnsteadySimulation : public Simulation<dim>
{
public:
  UnsteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log);

  using Simulation<dim>::state;

  const SolveResult &solve(const Observer<dim> &observer) override;
  Json summary() const override;

private:
  using Simulation<dim>::coarsest_level;
  using Simulation<dim>::elements;
  using Simulation<dim>::flow;
  using Simulation<dim>::flow_case;
  using Simulation<dim>::log;
  using Simulation<dim>::past;
  using Simulation<dim>::plan;
  using Simulation<dim>::result;

  void go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow, const Json &progress) override;
  Json progress() const;
  void start();
  /// Give the operating point, which has its scales, the rest from the case.
  void complete_operating_point();

  /// For a step to `time` from the levels `first` and after.
  Past past_for(double time, unsigned int first) const;
  FlowVector predict(double time) const;
  /// On the way, bad data are a ConvergenceError, so that the flow so far is kept.
  void require_data(const Spaces<dim> &spaces, double time) const;
  /// False if the step is rejected, and the next one is shorter.
  bool try_step();
  void run_steps(const Observer<dim> &observer);

  /// Returns the indicators.
  Vector<float> estimate_error();
  void adapt(const Vector<float> &indicators);

  StepControl control;
  std::unique_ptr<StepSolver<dim>> solver;
  /// The last estimate, if there was one.
  std::optional<double> error_in_space;
  /// The largest norm of the flow at an estimate, to which that is relative.
  double largest_norm = 0;
};
} // namespace slipflow::internal
