#pragma once

#include <slipflow/droplet/line_friction.h>
#include <slipflow/droplet/surface_nodes.h>
#include <slipflow/fe/bdf_history.h>
#include <slipflow/operators/extra_terms.h>

namespace slipflow::internal
{
/// By node. One that is absent is pinned.
using LineStates = std::map<types::global_dof_index, LineFriction::State>;

/// Surface tension, Young's force and the line's friction in one solve of a time step.
///
/// A node gets the force c G, where G is the work along its direction d: −γ stretch, and on the
/// contact line (γ cos θ_Y − friction) · length. So the forces do the work by which the energy
/// falls, and a constant pressure can balance them exactly.
///
/// The nodes have yet to move by a = c·(v − w) / α, for the mesh's velocity w and the factor α in
/// its time derivative. G includes what that changes of the Laplace–Beltrami term, −γ ∫ ∇_s(a
/// d·n)·∇_s(φ d·n), and of the weight f that presses on the surface, ∫ min(f·n, 0) (a d·n)(φ d·n).
/// This vanishes once the mesh follows the flow.
template <int dim>
class CapillaryForces : public ExtraTerms
{
public:
  /// The spaces are where the mesh is thought to be, and `history` has its velocity. Throws an
  /// InputError for bad data. Collective.
  CapillaryForces(const DropletMesh<dim> &mesh, const Capillarity &capillarity,
                  const BdfHistory &history, const OperatingPoint &point, const LineStates &states);

  void add_residual(const std::vector<FlowVector> &flows, FlowVector &residual) const override;
  /// One coupling for each face.
  std::vector<Coupling> differentiate(const std::vector<FlowVector> &flows,
                                      Linearization &linearization) const override;

  /// By how much each node has yet to move along its normal.
  std::map<types::global_dof_index, double> normal_shifts(const FieldVector &velocity) const;

  /// Whether a node of this rank changes its state.
  bool update(LineStates &states, const FieldVector &velocity) const;

  /// Whether this rank's part of the line resists any motion, and whether some of it moves although
  /// its law can pin it.
  bool has_friction() const;
  bool has_left_pinning() const;

  const SurfaceNodes<dim> nodes;

private:
  double speed_of(types::global_dof_index node, const FieldVector &velocity) const;
  /// Relative to the substrate.
  double line_speed(const types::global_dof_index node, const FieldVector &velocity) const
  {
    return speed_of(node, velocity) - line.at(node).wall_speed;
  }
  bool owns(const types::global_dof_index node) const
  {
    return mesh.spaces.owned_unknowns(velocity_block).is_element(node);
  }
  /// The derivative of the forces that act on one owned node alone.
  Tensor<2, dim> nodal_stiffness(types::global_dof_index node, const FieldVector &velocity) const;
  FullMatrix<double> stiffness_of(const typename DropletMesh<dim>::SurfaceFace &face,
                                  double time) const;

  const DropletMesh<dim> &mesh;
  const FieldVector &mesh_velocity;
  double rate_factor;
  double surface_tension;
  /// It holds the top of an axisymmetric droplet on the axis. The pressure pushes that node
  /// outwards, and has no force along d to balance it.
  double axis_penalty;
  /// The derivative of −G by c·v, for the masters of each face.
  std::vector<FullMatrix<double>> stiffnesses;
  struct LineNode
  {
    LineFriction friction;
    /// γ cos θ_Y
    double wetting_force;
    /// The substrate's own, along d.
    double wall_speed;
  };
  std::map<types::global_dof_index, LineNode> line;
};
} // namespace slipflow::internal
