#pragma once

#include <slipflow/operators/section_face.h>
#include <slipflow/physics/developed_profiles.h>
#include <slipflow/solvers/nonlinear_system.h>

#include <deal.II/lac/sparse_matrix.h>

#include <deque>

namespace slipflow::internal
{
/// The developed flow through a boundary with a flow rate Q: the speed u along the normal, and the
/// uniform gradient G of the pressure, with
///
///     ρ ∂u/∂t − div(η ∇u) + Drag u = G − f·n on the section,    ∫ u = Q,
///
/// and with the neighbouring boundaries' conditions on the rim. Each rank has its own faces, and
/// all have the whole vector, whose first block is u and whose second is G. The first rank
/// factorizes. All functions are collective.
class DevelopedFlow : private NonlinearSystem
{
public:
  /// The cells of `resting` are needed for their shape only.
  template <int dim>
  DevelopedFlow(const FlowState<dim> &resting, unsigned int boundary);

  /// Solve, from the last flow if it can, and add this rank's faces to `profiles`. The wall laws
  /// see the section's mean of `pressure`, which has its ghost entries. Throws a LawError on all
  /// ranks.
  void add_profile(const OperatingPoint &point, const BdfHistory *history,
                   const FieldVector &pressure, DevelopedProfiles &profiles);

private:
  /// For each node of a face, the section's nodes on which it depends, with their weights.
  using Masters = std::vector<std::vector<std::pair<unsigned int, double>>>;

  template <int dim>
  void number_nodes(const Spaces<dim> &spaces);
  void make_pattern();

  /// Call `visit(unknown of the face, unknown of the section, weight)`.
  template <typename Visitor>
  void for_each_master(unsigned int face, const Visitor &visit) const;
  Vector<double> speeds_on(unsigned int face, const FlowVector &solution) const;

  /// Newton's method at an operating point. The solution stays as it is if that fails.
  bool converge(const OperatingPoint &point, FlowVector &solution);
  /// From rest, through a Newtonian fluid that sticks and through ever less smoothed laws.
  bool continue_to(const OperatingPoint &point, FlowVector &solution);

  double evaluate(FlowVector &residual, const FlowVector &solution) override;
  double target(const FlowVector &solution, double tolerance) const override;
  bool linearize(const FlowVector &solution) override;
  double solve(FlowVector &step, const FlowVector &residual, double reduction) override;
  double size(const FlowVector &solution) const override;
  bool is_monotone() const override { return true; }

  const FlowModel &model;
  unsigned int boundary;
  MPI_Comm communicator;
  unsigned int n_directions;
  std::deque<SectionFace> faces;
  std::vector<Masters> masters;
  /// For each node, the sum of SectionFace::node_integrals().
  std::vector<Tensor<1, 3>> integrals;
  double area = 0;
  SparsityPattern pattern;
  SparseMatrix<double> matrix;
  Linearization linearization;

  /// The present problem.
  const BdfHistory *history = nullptr;
  double mean_pressure = 0;
  double flow_rate = 0;
  FlowVector scales;
  std::string fault;

  /// The last solution with the case's laws, and the norm of its residual then.
  std::optional<FlowVector> last;
  double last_norm = 0;
};
} // namespace slipflow::internal
