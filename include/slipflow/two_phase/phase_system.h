#pragma once

#include <slipflow/base/stopwatch.h>
#include <slipflow/flow/balances.h>
#include <slipflow/solvers/newton.h>
#include <slipflow/two_phase/flow_meter.h>
#include <slipflow/two_phase/phase_jacobian.h>

namespace slipflow::internal
{
/// The equations of time steps of two fluids on one mesh. All functions are collective.
template <int dim>
class PhaseSystem : NonlinearSystem
{
public:
  PhaseSystem(const PhaseMesh<dim> &mesh, LinearMethod method, Timings &timings, Log &log);

  /// From the guesses in the velocity and the pressure of `first`, and in the pressure of `second`.
  /// Returns why it failed, or nothing.
  std::string solve_step(const PhaseStep<dim> &new_step, double tolerance, FlowVector &first,
                         FlowVector &second);

  /// Of the last solve.
  ResidualSums residual_sums() const { return sums_of(mesh.model, newton.final_residual()); }

  unsigned int newton_steps() const { return newton.total_steps(); }
  unsigned int linear_iterations() const { return linear_solver.total_iterations(); }

private:
  double evaluate(FlowVector &residual, const FlowVector &solution) override;
  /// Tolerances are relative to the flow. Surface tension, weight and pressure only set the
  /// round-off.
  double target(const FlowVector &solution, double tolerance) const override;
  double noise_limit(double tolerance) const override;
  bool linearize(const FlowVector &solution) override;
  double solve(FlowVector &update, const FlowVector &residual, double reduction) override;
  double size(const FlowVector &solution) const override;
  bool is_monotone() const override { return true; }

  /// With the norm of the Jacobian at the guess. Returns why it failed, or nothing.
  std::string solve_in_present_norm(FlowVector &solution, double tolerance);

  /// False if a law or a formula has no answer.
  bool assemble(FlowVector &residual, const FlowVector &solution);
  bool renew_jacobian(const FlowVector &solution, bool renews_scales);
  /// ∫ q for each pressure, which is zero if it has no equation.
  FieldVector pressure_volumes() const;
  double capillary_load() const;
  /// In a closed domain, give the whole pressure the mean zero. Those without an equation get their
  /// fluid's mean at the interface, as a guess for later.
  void complete_pressure(FieldVector &pressure, const FieldVector &volumes) const;

  const PhaseMesh<dim> &mesh;
  Timings &timings;
  FlowMeter<dim> meter;
  PhaseUnknowns<dim> unknowns;
  SaddlePointSystem system;
  PhaseJacobian<dim> jacobian;
  LinearSolver linear_solver;
  Newton newton;

  const PhaseStep<dim> *step = nullptr;
  std::string fault;
  /// That of the guess, until Newton has asked for it.
  std::optional<FlowVector> first_residual;
  /// The norm of the pressures and the capillary forces, which nearly cancel in the residual.
  double balanced_load = 0;
  /// Of the last residual: its norm, and the sum of each fluid's continuity rows.
  double last_norm = 0;
  Tensor<1, 2> last_mass_defects;
  /// The Jacobian is kept if the residual has fallen below this.
  double norm_to_keep = 0;
};
} // namespace slipflow::internal
