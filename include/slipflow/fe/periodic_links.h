#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/geometry/periodic_map.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace slipflow::internal
{
/// Which vertices, edges and faces of a mesh are one and the same, by its periodicity.
template <int dim>
class PeriodicLinks
{
public:
  /// With `turns_velocity`, the first field of the element is a vector that turns with the mesh.
  PeriodicLinks(const Triangulation<dim> &triangulation, bool turns_velocity);

  /// By index, an object and all its images, with the number of turns that lead there. The rank is
  /// 0 for a vertex and 1 for an edge.
  std::map<int, int> images(unsigned int rank, int index) const;

  /// A vector after some turns.
  Tensor<1, dim> turned(const Tensor<1, dim> &vector, int turns) const;

  /// Add `weight` times the masters to the lines of a node's unknowns. The first `dim` of them are
  /// the velocity if `has_velocity`, which then gets these turns.
  void add_entries(const std::vector<types::global_dof_index> &node,
                   const std::vector<types::global_dof_index> &masters, double weight,
                   bool has_velocity, int turns, AffineConstraints<double> &constraints) const;

  /// Tie the unknowns at the images of this rank's vertices together, unless they hang.
  void constrain_vertices(const DoFHandler<dim> &dof_handler,
                          AffineConstraints<double> &constraints) const;

  /// A node on the axis of a turn is its own image, so its velocity lies along that axis.
  void constrain_axis(const DoFHandler<dim> &dof_handler,
                      AffineConstraints<double> &constraints) const;

private:
  template <typename Face>
  void link_faces(const Face &face, const Face &image, int turns);

  std::optional<Turn> turn;
  bool turns_velocity;
  /// By rank and index, the direct images with their turns.
  std::array<std::map<int, std::map<int, int>>, dim> links;
};
} // namespace slipflow::internal
