#pragma once

#include <slipflow/flow/wall_states.h>
#include <slipflow/laws/wall_law.h>

#include <optional>

namespace slipflow::internal
{
/// What a time step knows of the earlier ones. A rate of change is rate_factor · value − offset.
struct Past
{
  /// A rate is Σ weight · value, over the new level and then the given ones.
  Past(const std::vector<double> &weights, const std::vector<const FlowVector *> &solutions,
       const std::vector<const WallStates *> &walls);

  /// For one of a face's `n_points`.
  WallMemory memory(const CellId &cell, unsigned int face, unsigned int point,
                    unsigned int n_points) const;

  double rate_factor;
  /// With its ghost entries.
  FlowVector offsets;
  /// Likewise, on a moving mesh.
  std::optional<FlowVector> mesh_velocity;
  WallStates last_walls;
  WallStates wall_offsets;
};
} // namespace slipflow::internal
