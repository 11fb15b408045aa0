#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/solvers/border.h>
#include <slipflow/solvers/null_space.h>

#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace slipflow::internal
{
/// What stands for the Schur complement: matrices on the pressure.
struct SchurTerms
{
  /// Mass and transport are weighted with the inverse of the viscosity.
  FieldMatrix mass;
  FieldMatrix laplacian;
  FieldMatrix transport;
  /// Force per volume and mean velocity: that of the walls, and the inertia in a time step.
  double drag = 0;
  /// Whether the Laplacian changes with the Jacobian.
  bool laplacian_varies = false;
  /// On flat cells, where aggregation fails, those of multigrid for the Laplacian. The finest is
  /// first.
  std::deque<FieldMatrix> prolongations;
};

/// The levels of multigrid for the velocity block, from a lower degree down.
class CoarseLevels
{
public:
  virtual ~CoarseLevels() = default;

  /// Follow the present, upwinded velocity block, which has these scales. False if that fails.
  virtual bool update(const FieldVector &scales) = 0;
  /// Restrict the defect, take one cycle, and add its prolongation to the solution.
  virtual void add_correction(FieldVector &solution, const FieldVector &defect) const = 0;
};

/// A Jacobian that is applied, but not stored. Its results are zero in constrained entries.
class MatrixFreeOperator
{
public:
  virtual ~MatrixFreeOperator() = default;

  virtual void apply(FlowVector &result, const FlowVector &vector) const = 0;
  /// The product with the upwinded velocity block.
  virtual void apply_velocity_block(FieldVector &result, const FieldVector &vector) const = 0;

  /// With that block's nodal blocks D: step ← momentum · step + factor · D⁻¹ (right-hand side −
  /// product), which is added to the solution. Without a product, the solution starts from zero.
  virtual void relax(FieldVector &solution, FieldVector &step, double momentum, double factor,
                     const FieldVector &right_hand_side, const FieldVector *product) const = 0;

  /// The highest degree of the velocity.
  unsigned int degree = 2;
  /// The largest Péclet number between nodes.
  double peclet_number = 0;
  /// Whether inertia so outweighs the viscosity that smoothing alone solves for the velocity.
  bool is_local = false;
};

/// The Jacobian of a flow with a polymer.
class ElasticOperator
{
public:
  virtual ~ElasticOperator() = default;

  virtual void apply(FlowVector &result, const FlowVector &vector) const = 0;

  /// Given the velocity and the pressure of `result`, about meet the polymer's rows of `residual`.
  virtual void solve_for_polymer(FlowVector &result, const FlowVector &residual) const = 0;
};

/// The linearized flow, [F G; B 0], and all that the linear solvers need to know about it.
struct SaddlePointSystem
{
  /// Without the border. The result has no part in any global unknowns.
  void apply_jacobian(FlowVector &result, const FlowVector &vector) const
  {
    if (matrix_free != nullptr)
      return matrix_free->apply(result, vector);
    result = 0;
    for (const unsigned int row : {velocity_block, pressure_block})
      for (const unsigned int column : {velocity_block, pressure_block})
        jacobian.block(row, column).vmult_add(result.block(row), vector.block(column));
    ++products;
  }

  /// The stored Jacobian. It is empty if `matrix_free` is set.
  FlowMatrix jacobian;
  const MatrixFreeOperator *matrix_free = nullptr;
  /// If this is set, it is the Jacobian. The two above are then those of a viscous fluid that
  /// resembles the elastic one, and serve the preconditioners.
  const ElasticOperator *elastic = nullptr;
  /// Whether all products and matrices are those of the transpose, for a dual problem.
  bool is_transposed = false;
  /// What global unknowns add. Preconditioners know nothing of it.
  Border border;
  NullSpace null_space;
  /// The products so far with the Jacobian or with its velocity block. Each column of the cells'
  /// matrices counts as one.
  mutable std::uint64_t products = 0;

  /// About the root of the diagonal: sqrt(μ ∫|∇φ|²) for a velocity unknown in Stokes flow, and
  /// sqrt(∫ψ²/μ) for one of the pressure or the polymer. Unknowns times these, and residuals over
  /// these, all have one unit and comparable size.
  FlowVector scales;

  // The rest is for the block preconditioner.
  /// The number of velocity components.
  unsigned int n_components = 0;
  bool has_inertia = false;
  /// Whether multigrid coarsens flat cells only across.
  bool semicoarsens = false;
  SchurTerms schur;
  /// With inertia and a stored Jacobian, a more viscous copy of the velocity block.
  FlowMatrix upwinded_velocity;
  /// If there is none, aggregation starts from the velocity block and these rigid motions.
  std::function<std::unique_ptr<CoarseLevels>()> make_coarse_levels;
  std::vector<FieldVector> rigid_motions;
};

/// An approximate inverse of the Jacobian of a SaddlePointSystem.
class Preconditioner
{
public:
  virtual ~Preconditioner() = default;

  /// Follow a change of the system's entries. False if that is impossible.
  virtual bool update() = 0;

  /// As update(), but keep what is costly to make. False if nothing can be kept.
  virtual bool update_lightly() { return false; }

  /// What a whole update costs, in iterations.
  virtual double update_cost() const { return 8; }

  virtual void apply(FlowVector &result, const FlowVector &residual) const = 0;

  /// Whether apply() gives the polymer too.
  virtual bool has_polymer() const { return false; }
};
} // namespace slipflow::internal
