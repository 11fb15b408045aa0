#pragma once

#include <slipflow/operators/jacobian.h>
#include <slipflow/solvers/newton.h>

namespace slipflow::internal
{
class UpwindStencil;

template <int dim>
class ElasticJacobian;

/// The equations of a steady flow or of one time step, for all three programs. The unknowns are the
/// velocity, each fluid's pressure and any polymer; the stress is eliminated. A derived class
/// chooses the norm, the tolerances, and what stands for the Schur complement. All functions are
/// collective.
template <int dim>
class DiscreteSystem : public NonlinearSystem
{
public:
  DiscreteSystem(const FlowModel &model, const Spaces<dim> &spaces, LinearMethod method,
                 unsigned int n_fluids);
  DiscreteSystem(const DiscreteSystem &) = delete;
  DiscreteSystem &operator=(const DiscreteSystem &) = delete;
  ~DiscreteSystem() override;

  double evaluate(FlowVector &residual, const FlowVector &solution) override;
  bool linearize(const FlowVector &solution) override;
  bool has_negative_curvature() const override;
  void convexify(const bool on) override
  {
    linearization.kind = on ? Linearization::convex : Linearization::robust;
  }
  double solve(FlowVector &step, const FlowVector &residual, double reduction) override;
  /// A norm of the velocity, and after weigh_polymer() of the polymer too.
  double size(const FlowVector &solution) const override;

  /// Let the polymer of `solution` count as much in size() as its velocity.
  void weigh_polymer(const FlowVector &solution);

  /// Let `newton`, which is on this system, solve at the present operating points.
  virtual NewtonResult::Status converge(Newton &newton, FlowVector &solution,
                                        const NewtonControl &control)
  {
    return newton.solve(solution, control).status;
  }
  /// Linearize with the transposed Jacobian, which solve() then takes until the next linearize().
  bool linearize_transposed(const FlowVector &solution);

  const SaddlePointSystem &linearized() const { return linear_system; }
  const FlowVector &scales() const { return linear_system.scales; }
  LinearMethod linear_method() const { return linear_solver.get_method(); }
  unsigned int linear_iterations() const { return linear_solver.total_iterations(); }
  /// Whether the coupled multigrid is the preconditioner, and not the block triangle.
  bool is_coupled() const { return coupled; }
  /// Let other solvers take over. Call it before the first linearization.
  void allow_changeover(const Changeover &allowed);
  /// A sentence for the user if another solver has taken over since the last call; else empty.
  std::string take_news();

  const FlowModel &model;
  const Spaces<dim> &spaces;
  const Unknowns<dim> unknowns;
  FluidPoints points;
  /// The operating point of the first fluid.
  OperatingPoint &operating_point = points[0];
  const ExtraTerms *extra_terms = nullptr;
  Linearization linearization;
  /// Set when evaluate() fails because of a law or a formula: which, where and why.
  std::string fault;

protected:
  /// The residual before the null space is projected out. False if it is undefined on some rank.
  virtual bool assemble(FlowVector &residual, const FlowVector &solution, FluidPoints &at);
  double scaled_norm(const FlowVector &residual) const;

  /// Bring the Jacobian, and what the preconditioner needs, to a solution.
  virtual void update_operators(const FlowVector &solution) = 0;
  /// The part of that for the Jacobian. `visit` sees each linearized cell of the pass with its
  /// fluid.
  void update_jacobian(const FlowVector &solution, Cells pass,
                       const std::function<void(const CellFlow<dim> &, unsigned int)> &visit);
  virtual std::unique_ptr<Preconditioner> make_preconditioner();

  const BdfHistory *history = nullptr;
  /// As for BatchedCells. The cells that it leaves out belong to `extra_terms`.
  const std::vector<unsigned int> *cell_fluids = nullptr;
  SaddlePointSystem linear_system;
  /// Null until the first linearization, since a residual estimate needs none.
  std::unique_ptr<Jacobian<dim>> jacobian;
  LinearSolver linear_solver;

private:
  template <typename Visitor>
  void for_each_fluid_cell(const std::vector<FlowVector> &flows, const FluidPoints &at, Cells pass,
                           const Visitor &visit) const;
  bool update(const FlowVector &solution, bool is_transposed);

  /// Take the next solver that is allowed, after one has given up. False if there is none.
  bool change_over();
  void set_patience();

  /// Let the linear system have the polymer's equations if, and only if, the operating point is
  /// elastic.
  void follow_elasticity();

  /// Null without a polymer. The second is null while the system lacks its equations.
  std::unique_ptr<UpwindStencil> stencil;
  std::unique_ptr<ElasticJacobian<dim>> elastic;
  double polymer_weight = 0;

  /// The changes that are still allowed.
  Changeover changeover;
  bool coupled = false;
  LinearMethod reported_method;
  bool has_reported_coupled = false;
  /// The solution of the last linearization, if a change may need it.
  std::optional<FlowVector> linearized_at;
};
} // namespace slipflow::internal
