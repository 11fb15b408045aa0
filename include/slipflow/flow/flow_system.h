#pragma once

#include <slipflow/flow/jacobian.h>
#include <slipflow/solvers/nonlinear_system.h>

namespace slipflow::internal
{
/// The equations of a steady flow or of one time step, in velocity and pressure, with the stress
/// eliminated.
template <int dim>
class FlowSystem : public NonlinearSystem
{
public:
  /// With `has_mass`, all operating points must have a mass, which resists any rigid motion.
  FlowSystem(const FlowModel<dim> &model, const Spaces<dim> &spaces, LinearMethod method,
             bool has_mass = false);

  double evaluate(FlowVector &residual, const FlowVector &solution) override;
  /// Tolerances are relative to the residual of the fluid at rest, or to the flow if that is
  /// smaller, as it is where the pressure balances most of a load.
  double target(const FlowVector &solution, double tolerance) const override;
  double noise_limit(const double tolerance) const override
  {
    return std::min(tolerance, 1e-9) * load_norm;
  }
  bool linearize(const FlowVector &solution) override;
  bool has_negative_curvature() const override;
  void convexify(const bool on) override { linearization.is_convex = on; }
  double solve(FlowVector &step, const FlowVector &residual, double reduction) override;
  /// A norm of the velocity.
  double size(const FlowVector &solution) const override;
  bool is_monotone() const override { return operating_point.density == 0; }

  FlowState<dim> state(const FlowVector &solution) const
  {
    return {model, spaces, solution, operating_point, past, extra_terms};
  }

  /// No velocity, and the pressure that suits the open boundaries best, or else has mean zero.
  const FlowVector &rest() const { return at_rest; }

  /// The net force on the rigid motions that no boundary resists, relative to the loads.
  /// A steady flow needs it to vanish.
  double unbalanced_load(const FlowVector &solution) const;

  /// Replace the rigid motions that are left open.
  void set_free_motions(std::vector<FieldVector> motions);

  unsigned int n_free_motions() const { return free_motions.size(); }
  const SaddlePointSystem &linearized() const { return linear_system; }
  LinearMethod linear_method() const { return linear_solver.get_method(); }
  unsigned int linear_iterations() const { return linear_solver.total_iterations(); }

  /// From now on, let the direct solver take over.
  void allow_changeover(Changeover changeover);

  /// Make the fluid a Newtonian one of this viscosity, and measure residuals by it.
  void set_viscosity(double viscosity);

  /// Go to an operating point that may have another viscosity.
  void move_to(const OperatingPoint &point);

  /// Go to an operating point at another time. `new_past` may be null, and must stay until the next
  /// call. Tolerances never ask for round-off of a flow with the `typical_speed`.
  void move_in_time(const OperatingPoint &point, const Past *new_past, double typical_speed = 0);

  /// The norm of the residual at rest.
  double load() const { return load_norm; }

  /// Give a solution from another mesh the pressure level and the momentum that are left open.
  void normalize(FlowVector &solution) const;

  /// Solve Jᵀ dual = `right_hand_side` for the Jacobian at `solution`. False if that fails.
  bool solve_transposed(FlowVector &dual, const FlowVector &solution,
                        const FlowVector &right_hand_side, double reduction);

  const FlowVector &scales() const { return linear_system.scales; }

  OperatingPoint operating_point;
  const ExtraTerms *extra_terms = nullptr;
  /// Set when evaluate() fails because of a law: which, where and why.
  std::string fault;

private:
  /// With the Newtonian fluid and walls that stick, so that no law can fail.
  FlowState<dim> held_at_rest() const;
  double resting_pressure() const;
  void measure_loads();
  void add_null_mode(FlowVector mode);
  bool turn_direct();

  /// The residual norm that round-off alone may cause at `solution`.
  double round_off(const FlowVector &solution) const;

  const FlowModel<dim> &model;
  const Spaces<dim> &spaces;
  const Past *past = nullptr;
  SaddlePointSystem linear_system;
  std::unique_ptr<Jacobian<dim>> jacobian;
  LinearSolver linear_solver;
  Linearization<dim> linearization;
  /// The solution of the last linearization, as long as the solver may still turn direct.
  std::optional<FlowVector> linearized_at;
  /// The Jacobian's diagonal in the velocity block, over the square of the scales, where that is
  /// large. Empty for a steady Newtonian flow.
  FieldVector stiffness;
  std::vector<FieldVector> free_motions;
  FlowVector at_rest;
  /// The residual at rest, before its projection, and the norm of that.
  FlowVector loads;
  double load_norm = 0;
  /// In a time step, the size below which a flow counts as having died away.
  double least_size = 0;
};
} // namespace slipflow::internal
