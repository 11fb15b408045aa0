#pragma once

#include <slipflow/droplet/surface_nodes.h>
#include <slipflow/preconditioners/factorization.h>

namespace slipflow::internal
{
/// Moves a droplet's nodes with its surface.
///
/// Each shift also goes towards the least of Σ |F|²/2 − ln det F + 5 |F − F̄|² over the nodes of all
/// cells. F is the deformation from the initial cap, and F̄ its mean over the cell. That is a
/// harmonic map in which small cells are the stiffest, with a barrier against folding, and a term
/// that keeps a cell's nodes evenly spaced. The mesh thus depends on the shape, not on the way
/// there. All functions are collective, and take vectors with their ghost entries.
template <int dim>
class MeshMotion
{
public:
  explicit MeshMotion(const DropletMesh<dim> &mesh);

  /// The nodes of the surface move by `normal_shifts`, and slide along it, the substrate and the
  /// axis.
  FieldVector shift(const FieldVector &positions, const SurfaceNodes<dim> &nodes,
                    const std::map<types::global_dof_index, double> &normal_shifts);

  /// The largest gradient of a shift.
  double distortion(const FieldVector &positions, const FieldVector &shift) const;

  /// Where a cell is folded, or nearly.
  std::optional<Point<dim>> fold(const FieldVector &positions) const;

private:
  void constrain(const SurfaceNodes<dim> &nodes,
                 const std::map<types::global_dof_index, double> &normal_shifts);
  void constrain_node(types::global_dof_index node, const SurfaceNode<dim> *on_surface,
                      double normal_shift);
  void solve(FieldVector &shift, const FieldVector &load);
  void add_cell(unsigned int index, const FieldVector &positions, FlowVector &load);

  const DropletMesh<dim> &mesh;
  /// At the nodes, which the barrier then keeps from folding.
  ShapeTable<dim> table;
  std::vector<CellIterator<dim>> cells;
  /// The inverse Jacobians on the initial cap, by cell and point.
  std::vector<std::vector<Tensor<2, dim>>> initial_inverses;

  AffineConstraints<double> constraints;
  FlowMatrix matrix;
  /// In 2D, an earlier matrix with its factors, which precondition the later ones.
  std::optional<Epetra_CrsMatrix> factorized_matrix;
  std::optional<Factorization> factors;
  /// The iterations beyond those that fresh factors would have needed.
  unsigned int wasted_iterations = 0;
};
} // namespace slipflow::internal
