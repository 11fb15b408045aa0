#pragma once

#include <slipflow/physics/cell_polymer.h>

#include <deal.II/lac/full_matrix.h>

namespace slipflow::internal
{
/// The polymer in a developed flow: one that does not change along a direction, or around the axis.
/// Nothing carries it across that flow, so each point has its own equation, ∂σ/∂t + decay = 0.
class DevelopedPolymer
{
public:
  /// `direction` is a unit vector. In time, `memory` has the unknowns from `first_state` on.
  DevelopedPolymer(const std::vector<Mode> &modes, const FlowModel &model,
                   const Tensor<1, 3> &direction, const WallMemory &memory,
                   unsigned int first_state);

  /// The part of a corotating gradient that such a flow can have.
  Tensor<2, 3> shear_of(const Tensor<2, 3> &gradient) const { return along * gradient * across; }

  /// Improve the `unknowns` of all modes, which need be no good guess. Throws a LawError.
  void solve(const Tensor<2, 3> &gradient, double *unknowns) const;

  /// The derivative by the gradient of each of the unknowns that solve() has found.
  std::vector<Tensor<2, 3>> differentiate(const Tensor<2, 3> &gradient,
                                          const double *unknowns) const;

  /// Solve for this strain, and add the stress and its tangent to a point's. The tangent has the
  /// slopes along the shear and across it, which is exact in a steady flow.
  void add_stress(const SymmetricTensor<2, 3> &strain, double *unknowns, FlowPoint &point) const;

private:
  void solve_mode(unsigned int mode, const Tensor<2, 3> &shear, double *unknown) const;
  /// The inverse of the equation's derivative by σ, with `shift` added to its diagonal.
  FullMatrix<double> inverse_slope(const Conformation &conformation, const Tensor<2, 3> &shear,
                                   double shift) const;

  const std::vector<Mode> &modes;
  unsigned int count;
  Tensor<2, 3> along;
  Tensor<2, 3> across;
  WallMemory memory;
  unsigned int first_state;
};

/// A point of a boundary with a flow rate remembers its given velocity.
constexpr unsigned int n_profile_states = 3;

/// The number of a boundary point's states that come before those of the polymer.
inline unsigned int first_polymer_state(const BoundaryCondition &condition)
{
  return condition.flow_rate() != nullptr ? n_profile_states : 0;
}

/// What lies beyond a boundary point that develops the polymer.
struct EnteringPolymer
{
  /// `gradients` are those of CellPolymer. Throws a LawError.
  EnteringPolymer(const CellPolymer &polymer, const BoundaryPoint &point,
                  const std::vector<Tensor<2, 3>> &gradients);

  DevelopedPolymer developed;
  /// The corotating gradient at the point.
  Tensor<2, 3> gradient;
  std::vector<double> unknowns;
};
} // namespace slipflow::internal
