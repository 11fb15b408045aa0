#pragma once

#include <slipflow/adaptivity/mesh_change.h>
#include <slipflow/drivers/simulation.h>
#include <slipflow/drivers/step_solver.h>
#include <slipflow/drivers/time_adaptivity.h>

namespace slipflow::internal
{
/// A flow in time, by BDF2.
template <int dim>
class UnsteadySimulation : public Simulation<dim>
{
public:
  UnsteadySimulation(const FlowCase<dim> &flow_case, MPI_Comm communicator, Log &log,
                     const typename Simulation<dim>::Preparation &prepare = nullptr);

  using Simulation<dim>::state;
  using Simulation<dim>::summary;

  const SolveResult &solve(const Observer<dim> &observer) override;

protected:
  using Simulation<dim>::coarsest_level;
  using Simulation<dim>::elements;
  using Simulation<dim>::flow;
  using Simulation<dim>::flow_case;
  using Simulation<dim>::log;
  using Simulation<dim>::history;
  using Simulation<dim>::plan;
  using Simulation<dim>::result;

  /// The end of a step.
  struct Attempt
  {
    /// Why it was not found; else empty.
    std::string failure;
    FlowVector solution;
    /// The distance from a prediction of second order, and the size to which that is relative.
    double deviation = 0;
    double size = 0;
    SecondFluid second_fluid = {};
    ResidualSums residual_sums = {};
    std::shared_ptr<const DevelopedProfiles> profiles = nullptr;
  };

  /// The scales of the operating point.
  virtual OperatingPoint find_scales();
  /// Newton's method starts from `guess`, or if that is null from the earlier steps.
  virtual Attempt attempt_step(FluidPoints &points, BdfHistory &next_history,
                               const FlowVector *guess);

  Json measures() const override;
  /// The flow has the attempt's solution if that is accepted.
  virtual void finish_step(bool /*is_accepted*/) {}
  /// Whether to stop before the end, with this summary of the last step.
  virtual bool is_finished(const Json & /*summary*/) { return false; }
  /// After each step. `changes` are those for the error in space, if that was estimated.
  virtual void add_changes(CellChanges & /*changes*/) const {}
  /// After each step but the last. `indicators` are those of the error in space, if `has_estimate`.
  virtual void adapt(const Vector<double> &indicators, bool has_estimate);

  /// Add the parts of the summary that depend on the program.
  virtual void add_measures(Json &summary) const;
  /// Make what depends on the spaces and the history.
  virtual void follow_mesh();

  void go_on_from(std::unique_ptr<MeshedFlow<dim>> stored_flow, const Json &progress) override;
  virtual Json progress() const;

  /// One fluid's step on the present mesh, from the guess in `solution`. Returns why it failed, or
  /// nothing.
  std::string solve_flow(FlowVector &solution, const OperatingPoint &point,
                         const BdfHistory &next_history, double typical_speed);

  /// Whether a changed mesh keeps within Maximum unknowns and the memory. If not, the log says so.
  bool fits(const Spaces<dim> &spaces) const;
  void move_to_mesh(std::unique_ptr<MeshedFlow<dim>> next);
  FlowVector predict(double time, unsigned int n_levels = StepControl::n_levels) const;

  /// On the way, bad data are a ConvergenceError, so that the flow so far is kept.
  void require_data(const Spaces<dim> &spaces, double time) const;

  StepControl control;
  /// Null in two-phase flow.
  std::unique_ptr<FlowSystem<dim>> flow_system;
  std::unique_ptr<StepSolver<dim>> solver;

private:
  void start();

  /// Go on with the stored averages of the walls, or begin them.
  void resume_averages();

  /// The distance between two flows' lumped pressures, as the speed that is as large a share of its
  /// scale.
  double lumped_deviation(const FlowVector &difference, const FlowVector &solution);

  /// The same for a polymer.
  double polymer_deviation(const FlowVector &difference, const FlowVector &solution);

  /// For a step to `time` from the levels `first` and after.
  BdfHistory history_for(double time, unsigned int first) const;

  /// Give a flow from a checkpoint or from another mesh what the step that led to it had.
  void restore_history();

  /// Whether a rheology's regularization is left to its control.
  bool controls_regularization() const;

  /// Attempt a step, and again with less regularization while that changes the flow.
  Attempt attempt_regularized_step(FluidPoints &points, BdfHistory &next_history,
                                   RegularizationReport &report);

  /// False if the step is rejected, and the next one is shorter.
  bool try_step();
  void run_steps(const Observer<dim> &observer);

  /// Estimate the error in space, and return its indicators.
  Vector<double> estimate_error();

  RegularizationControl regularization;
  /// The fluids' rate scales at the start, at which a large regularization is sure to converge.
  std::array<double, 2> first_rate_scales{};
  /// The operating points for the next step, but for their time.
  FluidPoints next_points;
  TimeAdaptivity space_error;
};
} // namespace slipflow::internal
