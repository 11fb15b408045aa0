#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/output/summary.h>
#include <slipflow/physics/model.h>

namespace slipflow::internal
{
/// The integrals over one drop.
template <int dim>
struct DropTotals
{
  /// Add a piece of a mirror plane that the drop touches.
  void add_mirror(double area, const Point<dim> &position, const Tensor<1, dim> &normal);

  /// With its mirror images, a drop's centroid lies on the planes, and moves along them.
  std::pair<Point<dim>, Tensor<1, dim>> centroid_and_velocity() const;

  double volume = 0;
  Tensor<1, dim> moment;
  Tensor<1, dim> momentum;
  /// Over the mirror planes: ∫ n ⊗ n, and ∫ n n·x.
  Tensor<2, dim> mirror_normals;
  Tensor<1, dim> mirror_offsets;
};

/// The part `drops` of the summary, and the centroid and the velocity of `droplet`, from this
/// rank's totals. Collective.
template <int dim>
Json measure_drops(std::vector<DropTotals<dim>> drops, const FlowModel &model,
                   MPI_Comm communicator);
} // namespace slipflow::internal
