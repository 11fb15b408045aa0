#pragma once

#include <slipflow/multigrid/coarsening.h>
#include <slipflow/multigrid/galerkin.h>

#include <deque>

namespace slipflow::internal
{
/// What the coupled multigrid knows of a mesh and its elements.
struct MeshNodes
{
  unsigned int dimension;
  unsigned int n_components;
  /// By block: the nodes, and the masters of the constrained ones.
  std::array<std::shared_ptr<const Partitioner>, 2> layouts;
  std::array<std::vector<LocalWeight>, 2> masters;
  /// The unconstrained nodes of each dense matrix of the Jacobian that this rank's smoother takes
  /// in, by block and global index. They are in the order of elimination.
  std::vector<std::array<std::vector<types::global_dof_index>, 2>> patches;
  /// To the vertices. The velocity goes by way of the degree 2 if it has a higher one.
  std::vector<Coarsening> velocity_steps;
  Coarsening pressure_step;
  VertexGraph vertices;
};

/// The nodes of one level, and how they follow from those of the next.
struct Level
{
  Level(NodePattern pattern, const FlowVector &layout)
      : pattern(std::move(pattern)), layout(zero_like(layout))
  {
  }

  /// These two are collective.
  void restrict_to(FlowVector &coarse, const FlowVector &fine) const;
  void prolong(FlowVector &fine, const FlowVector &coarse) const;

  NodePattern pattern;
  FlowVector layout;
  /// From the next level: by block between local indices, and between the nodes' numbers. On the
  /// finest level, the latter also interpolates the constrained nodes.
  std::array<WeightRows, 2> transfers;
  WeightRows interpolation;
};

/// Each level has the nodes of a stable pair of elements. With the spaces Q₂ ⊃ Q₁ ⊃ V₂ ⊃ V₃ ..., in
/// which each V has about every second node of the one before, the pairs are (Q₂, Q₁), (Q₁, V₂),
/// (V₂, V₃) and so on. The mesh itself need have no coarser level.
struct Levels
{
  /// `layout` is that of the system's vectors. Collective.
  Levels(MeshNodes mesh, const FlowVector &layout);

  /// The finest first. There are at least two.
  std::deque<Level> levels;
  /// By block, from the mesh's local indices to the numbers on the finest level.
  std::array<std::vector<unsigned int>, 2> mesh_numbers;
  /// On the finest level, from each node to itself or to its masters.
  WeightRows constraints;
  /// Whether the second level has the degree 2.
  bool second_is_quadratic;
};
} // namespace slipflow::internal
