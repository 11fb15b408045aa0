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
  /// With degrees above 2: the velocity block, as multigrid takes it, restricted to degree 2.
  bool has_coarse_level = false;
  FlowMatrix coarse_velocity;
  FieldMatrix prolongation;

  /// The near null space of the velocity block of degree 2.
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

/// The linearized flow, [F G; B 0], and all that the linear solvers need to know about it.
struct SaddlePointSystem
{
  FlowMatrix jacobian;
  /// Whether that holds the transpose, for a dual problem.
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
