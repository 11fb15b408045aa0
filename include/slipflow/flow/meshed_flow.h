#pragma once

#include <slipflow/flow/wall_states.h>

namespace slipflow::internal
{
/// A solution with all that it lives on, and in time stepping with its past.
template <int dim>
struct MeshedFlow
{
  /// The solution, the earlier ones, and then any positions.
  std::vector<const FlowVector *> levels() const
  {
    std::vector<const FlowVector *> all{&solution};
    for (const std::vector<FlowVector> *kind : {&earlier, &positions})
      for (const FlowVector &level : *kind)
        all.push_back(&level);
    return all;
  }

  /// The inverse of levels(). It moves the spaces.
  void set_levels(const std::vector<FlowVector> &all, const unsigned int n_positions)
  {
    solution = all[0];
    earlier.assign(all.begin() + 1, all.end() - n_positions);
    positions.assign(all.end() - n_positions, all.end());
    if (n_positions > 0)
      spaces->move_to(positions[0]);
  }

  /// Null if the spaces are on a user's triangulation.
  std::unique_ptr<parallel::distributed::Triangulation<dim>> own_mesh;
  std::unique_ptr<Spaces<dim>> spaces;
  FlowVector solution;
  /// The latest first.
  std::vector<FlowVector> earlier;
  /// On a moving mesh, those of the nodes for the solution and the earlier ones.
  std::vector<FlowVector> positions;
  /// For each of the levels, or empty in a steady flow.
  std::vector<WallStates> wall_states;
};
} // namespace slipflow::internal
