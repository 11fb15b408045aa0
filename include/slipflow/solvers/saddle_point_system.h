#pragma once

#include <slipflow/base/linear_algebra.h>
#include <slipflow/solvers/null_space.h>

#include <vector>

namespace slipflow::internal
{
/// The linearized flow, [F G; B 0], and all that the linear solvers need to know about it.
struct SaddlePointSystem
{
  FlowMatrix jacobian;
  NullSpace null_space;

  /// sqrt(μ ∫|∇φ|²) for a velocity unknown and sqrt(∫ψ²/μ) for a pressure unknown. Unknowns
  /// times these, and residuals over these, all have one unit and comparable size.
  FlowVector scales;

  /// Translations first. They are the near null space of F.
  std::vector<FieldVector> rigid_motions;
  unsigned int dimension = 0;
  double viscosity = 1;
  bool has_inertia = false;

  /// Operators on the pressure space, for the Schur complement. Only their pressure block is used.
  FlowMatrix pressure_mass;
  FlowMatrix pressure_laplacian;
  FlowMatrix pressure_transport;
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
