#pragma once

#include <slipflow/fe/wall_states.h>
#include <slipflow/laws/wall_law.h>

#include <optional>

namespace slipflow::internal
{
/// The earlier time levels in the BDF formula: ∂u/∂t ≈ rate_factor · uⁿ⁺¹ − offset, for the
/// velocity and for the state variables of the walls.
struct BdfHistory
{
  /// A rate is Σ weight · value, over the new level and then the given ones.
  BdfHistory(const std::vector<double> &weights, const std::vector<const FieldVector *> &velocities,
             const std::vector<const WallStates *> &walls);

  /// What a wall law remembers at one of a face's `n_points` quadrature points.
  WallMemory memory(const CellId &cell, unsigned int face, unsigned int point,
                    unsigned int n_points) const;

  double rate_factor;
  /// The offsets of the velocity, with ghost entries.
  FieldVector offsets;
  /// Those of the polymer, if there is one.
  FieldVector polymer_offsets;
  /// The ALE mesh velocity on a moving mesh, with ghost entries.
  std::optional<FieldVector> mesh_velocity;
  WallStates last_walls;
  WallStates wall_offsets;
  /// For each lumped model, its unknowns at the last level, and their offsets.
  std::vector<std::vector<double>> last_lumped;
  std::vector<std::vector<double>> lumped_offsets;
};
} // namespace slipflow::internal
