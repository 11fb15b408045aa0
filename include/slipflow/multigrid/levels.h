#pragma once

#include <slipflow/multigrid/coarsening.h>
#include <slipflow/multigrid/galerkin.h>

#include <deque>

namespace slipflow::internal
{
/// Global indices of nodes, for the velocity and for the pressure.
using GlobalNodes = std::array<std::vector<types::global_dof_index>, 2>;

/// What multigrid knows of a mesh and its elements. The pressure may have no nodes at all.
struct MeshNodes
{
  /// For the velocity alone, whose cycles are cheap.
  static constexpr double largest_direct_velocity = 1000;

  /// Without any nodes.
  MeshNodes(unsigned int n_components, double largest_direct, MPI_Comm communicator);

  unsigned int n_components;
  /// The most unknowns for the direct solver on the coarsest level.
  double largest_direct;
  /// By block: the nodes, and the masters of the constrained ones.
  std::array<std::shared_ptr<const Partitioner>, 2> layouts;
  std::array<std::vector<LocalWeight>, 2> masters;
  /// The unconstrained nodes of each dense matrix of the Jacobian that this rank's smoother takes
  /// in, by block and global index. They are in the order of elimination.
  std::vector<GlobalNodes> patches;
  /// By block.
  std::array<NestedSpaces, 2> coarser;
  /// Whether the second level is a pair of Taylor–Hood elements, which loses no flux.
  bool second_is_quadratic = false;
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

/// The levels of multigrid. The mesh itself need have no coarser one.
///
/// With a pressure, each has the nodes of a stable pair of elements. With the spaces Q₂ ⊃ Q₁ ⊃ V₂ ⊃
/// V₃ ..., in which each V has about every second node of the one before, the pairs are (Q₂, Q₁),
/// (Q₁, V₂), (V₂, V₃) and so on.
struct Levels
{
  /// `layout` is that of the finest level's vectors. If it is null, they have all the level's
  /// nodes, and that level may be the only one. Unless `has_finest_pattern`, that level's pattern
  /// is only the diagonal. Collective.
  Levels(MeshNodes mesh, const FlowVector *layout, bool has_finest_pattern);

  /// The finest first.
  std::deque<Level> levels;
  /// By block, from the mesh's local indices to the numbers on the finest level.
  std::array<std::vector<unsigned int>, 2> mesh_numbers;
  /// On the finest level, from each node to itself or to its masters.
  WeightRows constraints;
  /// Whether the second level has the degree 2.
  bool second_is_quadratic;

private:
  using Keys = std::array<std::vector<unsigned int>, 2>;

  /// Add the level whose `rows` interpolate the last. `keys` are that one's, and become its own.
  void add_level(std::array<LocalRows, 2> rows, Keys &keys, const NodeLists &patches);
};
} // namespace slipflow::internal
