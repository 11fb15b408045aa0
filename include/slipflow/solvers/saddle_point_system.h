#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/solvers/null_space.h>

#include <optional>
#include <vector>

namespace slipflow::internal
{
/// What the block preconditioner needs beside the Jacobian.
struct BlockTerms
{
  /// The velocity block, as multigrid takes it, restricted to degree 2 from higher ones, or to
  /// degree 1 if there is no matrix.
  bool has_coarse_level = false;
  FlowMatrix coarse_velocity;
  FieldMatrix prolongation;

  /// The near null space on the level where aggregation starts.
  std::vector<FieldVector> rigid_motions;
  unsigned int dimension = 0;

  /// With inertia, multigrid is built on a more viscous copy of the velocity block.
  bool has_inertia = false;
  FlowMatrix upwinded_velocity;

  /// For the Schur complement. The matrices have entries in their pressure block only.
  /// Mass and transport are weighted with the inverse of the viscosity.
  FlowMatrix pressure_mass;
  FlowMatrix pressure_laplacian;
  FlowMatrix pressure_transport;
  double wall_drag = 0;
};

/// A Jacobian that is applied, but not stored.
class MatrixFreeJacobian
{
public:
  virtual ~MatrixFreeJacobian() = default;

  virtual void apply(FlowVector &result, const FlowVector &vector) const = 0;
  virtual void apply_velocity_block(FieldVector &result, const FieldVector &vector) const = 0;
  /// That of the velocity block, with the components of a node together.
  virtual void apply_inverse_diagonal(FieldVector &vector) const = 0;
};

/// The linearized flow, [F G; B 0], and all that the linear solvers need to know about it.
struct SaddlePointSystem
{
  void apply_jacobian(FlowVector &result, const FlowVector &vector) const
  {
    if (matrix_free != nullptr)
      matrix_free->apply(result, vector);
    else
      jacobian.vmult(result, vector);
  }

  /// Empty if there is the other.
  FlowMatrix jacobian;
  const MatrixFreeJacobian *matrix_free = nullptr;
  /// Whether the matrix holds the transpose, for a dual problem.
  bool is_transposed = false;
  NullSpace null_space;

  /// sqrt(μ ∫|∇φ|²) for a velocity unknown and sqrt(∫ψ²/μ) for a pressure unknown. Unknowns
  /// times these, and residuals over these, all have one unit and comparable size.
  FlowVector scales;

  /// Absent if the solver is direct.
  std::optional<BlockTerms> block_terms;
};

/// An approximate inverse of the Jacobian of a SaddlePointSystem.
class Preconditioner
{
public:
  virtual ~Preconditioner() = default;

  /// Follow a change of the system's entries. False if that is impossible.
  virtual bool update() = 0;

  virtual void apply(FlowVector &result, const FlowVector &residual) const = 0;
};
} // namespace slipflow::internal
