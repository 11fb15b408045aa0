#pragma once

#include <slipflow/operators/discrete_system.h>
#include <slipflow/operators/schur_terms.h>

namespace slipflow::internal
{
class DevelopedFlow;
template <int dim>
class LumpedTerms;

/// The discrete system of one fluid. Its norm is that of a Newtonian fluid, and its tolerances are
/// relative to the loads.
template <int dim>
class FlowSystem : public DiscreteSystem<dim>
{
  using Base = DiscreteSystem<dim>;

public:
  using Base::model;
  using Base::operating_point;
  using Base::spaces;

  /// With `has_mass`, all operating points must have a mass, which resists any rigid motion.
  FlowSystem(const FlowModel &model, const Spaces<dim> &spaces, LinearMethod method,
             bool has_mass = false);
  FlowSystem(const FlowSystem &) = delete;
  FlowSystem &operator=(const FlowSystem &) = delete;
  ~FlowSystem() override;

  /// Tolerances are relative to the residual of the fluid at rest, or to the flow if that is
  /// smaller, as it is where the pressure balances most of a load.
  double target(const FlowVector &solution, double tolerance) const override;
  double noise_limit(const double tolerance) const override
  {
    return std::min(tolerance, 1e-9) * load_norm;
  }
  bool is_monotone() const override
  {
    return operating_point.density == 0 && !operating_point.is_elastic();
  }

  FlowState<dim> state(const FlowVector &solution) const
  {
    return {model, spaces, solution, operating_point, this->history};
  }
  /// No velocity, and the pressure that suits the open boundaries best, or else has mean zero.
  const FlowVector &rest() const { return at_rest; }
  /// The norm of the residual at rest.
  double load() const { return load_norm; }

  /// The net force on the rigid motions that nothing resists, relative to the loads. A steady flow
  /// needs it to vanish.
  double unbalanced_load(const FlowVector &solution);
  /// What is left of that load in equilibrium: well above the error of the discrete shape, and well
  /// below any load that is meant.
  static constexpr double balance_tolerance = 1e-4;
  /// Replace the rigid motions that are left open.
  void set_free_motions(std::vector<FieldVector> motions);
  unsigned int n_free_motions() const { return free_motions.size(); }
  /// Give a solution from another mesh the pressure level and the momentum that are left open.
  void normalize(FlowVector &solution) const;

  /// Make the fluid a Newtonian one of this viscosity, and measure residuals by it.
  void set_viscosity(double viscosity);
  /// Go to an operating point that may have another viscosity.
  void move_to(const OperatingPoint &point);
  /// Go to an operating point at another time. `new_history` may be null, and must stay until the
  /// next call. Tolerances never ask for round-off of a flow with the `typical_speed`.
  void move_in_time(const OperatingPoint &point, const BdfHistory *new_history,
                    double typical_speed = 0);

private:
  using Base::linear_system;

  /// It also gives the operating point the profiles of the boundaries with a flow rate.
  bool assemble(FlowVector &residual, const FlowVector &solution, FluidPoints &at) override;
  void update_operators(const FlowVector &solution) override;
  /// The fluid at rest, Newtonian and without slip, so that no law can fail.
  FlowState<dim> resting_state() const;
  void find_rest();
  double resting_pressure() const;
  void measure_scales();
  void measure_loads();
  void add_null_mode(FlowVector mode);
  /// The residual norm that round-off alone may cause at `solution`.
  double round_off(const FlowVector &solution) const;

  std::vector<std::unique_ptr<DevelopedFlow>> sections;
  /// Null without global unknowns.
  std::unique_ptr<LumpedTerms<dim>> lumped;
  /// Absent until an iterative solver needs it.
  std::optional<SchurAssembler<dim>> schur;
  /// The viscosity and the time for which the Jacobian has the bulk terms of Newtonian Stokes flow.
  std::optional<std::pair<double, double>> stokes_terms;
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
