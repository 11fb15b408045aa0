#pragma once

#include <slipflow/fe/spaces.h>

#include <deal.II/lac/full_matrix.h>

namespace slipflow::internal
{
/// On a mesh with a turned periodic partner, a frame at each velocity node that turns with it about
/// the axis. In these frames each component repeats as a scalar does, which multigrid needs.
class NodeFrames
{
public:
  /// Collective.
  template <int dim>
  explicit NodeFrames(const Spaces<dim> &spaces);

  /// Change the owned entries of a velocity, or of its residual.
  void to_frames(FieldVector &velocity) const { turn(velocity, true); }
  void from_frames(FieldVector &velocity) const { turn(velocity, false); }

  /// Change a matrix whose first rows and columns are the velocities of these local nodes.
  void to_frames(const LocalIndices &nodes, FullMatrix<double> &matrix) const;

private:
  void turn(FieldVector &velocity, bool is_inverse) const;

  unsigned int n_components;
  /// By local node. The columns are the frame's vectors.
  std::vector<Tensor<2, 3>> frames;
};
} // namespace slipflow::internal
