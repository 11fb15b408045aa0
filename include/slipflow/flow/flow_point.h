#pragma once

#include <slipflow/flow/boundary_condition.h>
#include <slipflow/flow/model.h>
#include <slipflow/laws/viscous_law.h>

#include <string_view>
#include <vector>

namespace slipflow::internal
{
/// The shape functions and the flow at one point of a cell.
template <int dim>
struct FlowPoint
{
  Point<dim> position;
  /// The volume or area for which the point stands.
  double weight = 0;

  /// Row d is the gradient of unit coordinate d.
  Tensor<2, dim> inverse_jacobian;
  /// 1 / r in axisymmetric flow, away from the axis; else 0.
  double inverse_radius = 0;

  /// The scalar shape functions φ of the velocity and ψ of the pressure, once they are asked for.
  std::vector<double> velocity_shapes;
  std::vector<Tensor<1, dim>> velocity_shape_gradients;
  std::vector<double> pressure_shapes;
  std::vector<Tensor<1, dim>> pressure_shape_gradients;

  Tensor<1, dim> velocity;
  /// Row i is the gradient of component i.
  Tensor<2, dim> velocity_gradient;
  /// In a time step, ρ ∂v/∂t = mass · v less this. At the quadrature points of the cell only.
  Tensor<1, dim> past_momentum;
  /// Likewise. ∂v/∂t is taken at a point that has it.
  Tensor<1, dim> mesh_velocity;
  /// The unknown: the pressure less its hydrostatic part.
  double excess_pressure = 0;
  Tensor<1, dim> excess_pressure_gradient;
  double hydrostatic_pressure = 0;
  /// In the output of two-phase flow.
  double level_set = 0;
  /// τ
  SymmetricTensor<2, dim> extra_stress;
  /// Its component around the axis.
  double extra_hoop_stress = 0;
  /// At a quadrature point of the cell, that of τ. On an outflow, that for D(v).
  StressTangent<dim> tangent;

  double hoop_strain() const { return velocity[0] * inverse_radius; }
  double divergence() const { return trace(velocity_gradient) + hoop_strain(); }
  /// The velocity that carries momentum across the mesh.
  Tensor<1, dim> transport() const { return velocity - mesh_velocity; }

  double pressure() const { return excess_pressure + hydrostatic_pressure; }

  /// sqrt(τ:τ / 2)
  double shear_stress() const
  {
    return std::hypot(extra_stress.norm(), extra_hoop_stress) / numbers::SQRT2;
  }

  /// T = τ − pI
  SymmetricTensor<2, dim> cauchy_stress() const
  {
    return extra_stress - pressure() * unit_symmetric_tensor<dim>();
  }

  unsigned int n_velocity_unknowns() const { return dim * velocity_shapes.size(); }
};

/// A quadrature point on the boundary.
template <int dim>
struct BoundaryPoint : FlowPoint<dim>
{
  const BoundaryCondition<dim> *condition = nullptr;
  /// Its index in FlowModel::boundaries.
  unsigned int boundary = 0;
  std::string_view boundary_name;
  /// The face's number in the cell.
  unsigned int face = 0;
  Tensor<1, dim> normal;
  /// h, the cell's width normal to the face.
  double width = 0;
  /// What the wall law is told, with the penalty r.
  WallPoint wall_point;
  /// That of the convection term.
  double density = 0;
  /// v_w
  Tensor<1, dim> given_velocity;
  /// On an outflow, the pressure less its hydrostatic part.
  double outflow_pressure = 0;
  /// Π, the projector on the components that the boundary holds.
  Tensor<2, dim> held;
  /// Whether the stabilization acts on the normal velocity here.
  bool is_stabilized = false;
  /// The stress shape functions that are not zero here, as (index, value).
  std::vector<std::pair<unsigned int, double>> stress_shapes;

  /// The wall's threshold; infinite where there is no wall.
  double threshold = 0;
  /// Null where nothing slips.
  const WallLaw *law = nullptr;
  /// z = tangential part of r (v − v_w) − τn
  Tensor<1, dim> trial_stress;
  /// s
  Tensor<1, dim> slip;
  /// S = ∂s/∂Z, for the whole trial traction Z = r (v − v_w) − Tn.
  Tensor<2, dim> slip_derivative;
  /// b = Π (v − v_w) − s
  Tensor<1, dim> residual;
  /// As FlowState::is_at_rest.
  bool is_at_rest = false;

  /// Take from the condition all that does not depend on the flow. The point must have its position
  /// and its normal.
  void impose(const BoundaryCondition<dim> &own_condition, const OperatingPoint &at,
              double penalty);

  /// A stress that equals the threshold to round-off counts as sticking.
  bool is_slipping() const
  {
    if (is_at_rest)
      return false;
    // A law with a memory may slip at any stress.
    if (wall_point.memory.last_values != nullptr && threshold > 0 && wall_point.smoothing == 0)
      return slip.norm() > 0;
    return law != nullptr && trial_stress.norm() >= threshold * (1 + 1e-8);
  }

  /// Whether a part of the traction depends on the velocity directly, and not through τ or b.
  bool has_direct_traction() const { return is_stabilized || condition->is_outflow(); }

  /// The normal velocity of the discrete mass balance.
  double normal_velocity() const { return is_at_rest ? 0 : (this->velocity - residual) * normal; }

  /// On an open boundary, the given traction less that of the hydrostatic pressure.
  Tensor<1, dim> open_load() const
  {
    if (condition->is_outflow())
      return -outflow_pressure * normal;
    return condition->traction(this->position, normal, wall_point.time) +
           this->hydrostatic_pressure * normal;
  }
};
} // namespace slipflow::internal
