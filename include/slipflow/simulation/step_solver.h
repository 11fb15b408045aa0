#pragma once

#include <slipflow/simulation/steady_solver.h>
#include <slipflow/solvers/newton.h>

namespace slipflow::internal
{
/// Solves the equations of time steps on one mesh. All functions are collective.
template <int dim>
class StepSolver
{
public:
  /// `model` is one of the case's fluids, which fills the mesh.
  StepSolver(const FlowCase<dim> &flow_case, const FlowModel<dim> &model, const ResourcePlan &plan,
             const Spaces<dim> &spaces, Log &log);

  /// Times spread over the run, at which no simple formula happens to vanish.
  static std::vector<double> sample_times(double end);

  /// As find_flow_scales(), for one step as long as the run, from rest, under the largest of its
  /// loads. `initial` is the flow at the time 0.
  OperatingPoint find_scales(const FlowVector &initial, FlowVector &solution);

  /// As find_flow_with_laws(), for the step and the flow of find_scales(), which gave `scales`.
  std::optional<Creep> find_typical_flow(const OperatingPoint &scales, FlowVector &solution)
  {
    return find_flow_with_laws(system, flow_case.solver, scales, solution);
  }

  /// From the guess in `solution`. Returns why it failed, or nothing.
  std::string solve(FlowVector &solution, const OperatingPoint &point, const Past &past,
                    double typical_speed);

  /// Of the last solve.
  ResidualSums residual_sums() const { return sums_of(model, newton.final_residual()); }

  /// Since the last call.
  SolverWork take_work();

  FlowSystem<dim> &flow_system() { return system; }

private:
  NewtonResult::Status solve_at(const OperatingPoint &point, bool rough, FlowVector &solution);

  const FlowCase<dim> &flow_case;
  const FlowModel<dim> &model;
  Log &log;
  FlowSystem<dim> system;
  Newton newton;
  SolverWork taken;
};
} // namespace slipflow::internal
