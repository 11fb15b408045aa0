#pragma once

#include <slipflow/base/stopwatch.h>
#include <slipflow/operators/discrete_system.h>
#include <slipflow/two_phase/cut_terms.h>
#include <slipflow/two_phase/flow_meter.h>
#include <slipflow/two_phase/phase_schur.h>

namespace slipflow::internal
{
/// The discrete system of two fluids, for the time steps on one mesh. Its norm is that of the
/// Jacobian's diagonal, and its tolerances are relative to the flow. All functions are collective.
template <int dim>
class PhaseSystem : public DiscreteSystem<dim>
{
  using Base = DiscreteSystem<dim>;

public:
  using Base::unknowns;

  PhaseSystem(const PhaseMesh<dim> &mesh, LinearMethod method, Timings &timings);

  /// Go to a step. Both arguments must stay as long as it is solved.
  void begin_step(const PhaseStep<dim> &new_step, const BdfHistory &new_history);
  /// In a closed domain, give the whole pressure the mean zero. Pressures without an equation get
  /// their fluid's mean at the interface, as a guess for later, and such kinks 0.
  void complete_pressure(FieldVector &pressure) const;

  /// As FlowMeter::open_fluxes(), for the present step.
  std::vector<double> open_fluxes(const KinkedVelocity<dim> &velocity) const;

  double evaluate(FlowVector &residual, const FlowVector &solution) override;
  /// Surface tension, weight and pressure only set the round-off.
  double target(const FlowVector &solution, double tolerance) const override;
  double noise_limit(const double tolerance) const override
  {
    return std::min(tolerance, 1e-10) * balanced_load;
  }
  bool linearize(const FlowVector &solution) override;
  double solve(FlowVector &update, const FlowVector &residual, double reduction) override;
  bool is_monotone() const override { return true; }
  NewtonResult::Status converge(Newton &newton, FlowVector &solution,
                                const NewtonControl &control) override;
  void convexify(const bool on) override
  {
    Base::convexify(on);
    norm_to_keep = 0;
  }

private:
  using Base::linear_system;

  /// The unknowns at a node of the pressure.
  static constexpr unsigned int stride = 2 + dim;

  void update_operators(const FlowVector &solution) override;
  std::unique_ptr<Preconditioner> make_preconditioner() override;
  /// False if the direct solver fails.
  bool renew_jacobian(const FlowVector &solution);
  /// Take the norm from the Jacobian at the guess, and solve in it.
  NewtonResult::Status converge_in_present_norm(Newton &newton, FlowVector &solution,
                                                const NewtonControl &control);
  /// ∫ q for each pressure, which is zero if it has no equation.
  FieldVector pressure_volumes() const;
  /// Give the kink's unknowns the roots of their diagonal entries.
  void scale_kink(FieldVector &scales) const;

  double capillary_load() const;

  const PhaseMesh<dim> &mesh;
  Timings &timings;
  FlowMeter<dim> meter;
  PhaseSchur<dim> schur;

  const PhaseStep<dim> *step = nullptr;
  std::optional<CutTerms<dim>> cut_terms;
  FieldVector volumes;
  /// The residual of the guess, until Newton has asked for it. While there is one, a linearization
  /// renews the scales.
  std::optional<FlowVector> first_residual;
  /// The norm of the pressures and the capillary forces, which nearly cancel in the residual.
  double balanced_load = 0;
  /// The norm of the last residual, and the sum of each fluid's continuity rows in it.
  double last_norm = 0;
  Tensor<1, 2> last_mass_defects;
  /// The Jacobian is kept if the residual has fallen below this.
  double norm_to_keep = 0;
};
} // namespace slipflow::internal
