#pragma once

#include <slipflow/flow/wall_states.h>

namespace slipflow::internal
{
/// A solution with all that it lives on, and in time stepping with its past.
template <int dim>
struct MeshedFlow
{
  /// The solution, then the earlier ones.
  std::vector<const FlowVector *> levels() const
  {
    std::vector<const FlowVector *> all{&solution};
    for (const FlowVector &level : earlier)
      all.push_back(&level);
    return all;
  }

  /// The inverse of levels().
  void set_levels(const std::vector<FlowVector> &all)
  {
    solution = all[0];
    earlier.assign(all.begin() + 1, all.end());
  }

  /// Null if the spaces are on a user's triangulation.
  std::unique_ptr<parallel::distributed::Triangulation<dim>> own_mesh;
  std::unique_ptr<Spaces<dim>> spaces;
  FlowVector solution;
  /// The latest first.
  std::vector<FlowVector> earlier;
  /// For each of the levels, or empty in a steady flow.
  std::vector<WallStates> wall_states;
};
} // namespace slipflow::internal
