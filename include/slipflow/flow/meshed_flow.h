#pragma once

#include <slipflow/flow/wall_states.h>

namespace slipflow::internal
{
/// A solution with all that it lives on, and in time stepping with its past.
template <int dim>
struct MeshedFlow
{
  /// The solution, the earlier ones, any positions, and any phases.
  std::vector<const FlowVector *> levels() const
  {
    std::vector<const FlowVector *> all{&solution};
    for (const std::vector<FlowVector> *kind : {&earlier, &positions, &phases})
      for (const FlowVector &level : *kind)
        all.push_back(&level);
    return all;
  }

  /// The inverse of levels(). It moves the spaces.
  void set_levels(const std::vector<FlowVector> &all, const unsigned int n_positions,
                  const unsigned int n_phases)
  {
    const auto first_phase = all.end() - n_phases;
    solution = all[0];
    earlier.assign(all.begin() + 1, first_phase - n_positions);
    positions.assign(first_phase - n_positions, first_phase);
    phases.assign(first_phase, all.end());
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
  /// In two-phase flow: SecondFluid::fields, then the velocity of the interface for the solution
  /// and the one before.
  std::vector<FlowVector> phases;
  /// For each of the levels, or empty in a steady flow.
  std::vector<WallStates> wall_states;
};
} // namespace slipflow::internal
