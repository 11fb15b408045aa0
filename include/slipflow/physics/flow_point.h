#pragma once

#include <slipflow/physics/model.h>

// Vectors and tensors have three components in any dimension. In the plane, the third is zero.
// About an axis the third is θ, and the tensors have their hoop components.
namespace slipflow::internal
{
/// The flow at one point of a cell.
struct FlowPoint
{
  SymmetricTensor<2, 3> strain() const { return symmetrize(velocity_gradient); }
  double divergence() const { return trace(velocity_gradient); }
  /// u, the velocity that carries momentum across the mesh.
  Tensor<1, 3> transport() const { return velocity - mesh_velocity; }
  double pressure() const { return excess_pressure + hydrostatic_pressure; }
  /// sqrt(τ:τ / 2)
  double shear_stress() const { return extra_stress.norm() / numbers::SQRT2; }
  /// T = τ − pI
  SymmetricTensor<2, 3> cauchy_stress() const
  {
    return extra_stress - pressure() * unit_symmetric_tensor<3>();
  }
  /// The cell's least width here, over its degree.
  double node_distance(const unsigned int degree) const
  {
    const double steepest =
        std::max({inverse_jacobian[0].norm_square(), inverse_jacobian[1].norm_square(),
                  inverse_jacobian[2].norm_square()});
    return 1 / (std::sqrt(steepest) * degree);
  }

  /// The rheology at this point. These two throw a LawError if it has no answer.
  StressTangent tangent_for(const ViscousLaw &law, const SymmetricTensor<2, 3> &own_strain) const
  {
    return law.tangent(own_strain, position, viscosity_ratio);
  }
  void set_stress(const ViscousLaw &law, const SymmetricTensor<2, 3> &own_strain)
  {
    tangent = tangent_for(law, own_strain);
    extra_stress = 2 * tangent.viscosity * own_strain + polymer_stress;
  }

  double total_viscosity() const { return tangent.viscosity + polymer_viscosity; }

  Point<3> position;
  /// The volume or area for which the point stands.
  double weight = 0;
  /// Row d is the gradient of unit coordinate d.
  Tensor<2, 3> inverse_jacobian;
  /// e_r / r in axisymmetric flow, away from the axis; else 0.
  Tensor<1, 2> hoop_curvature;
  /// As FlowModel::viscosity_ratio(), at quadrature points only.
  double viscosity_ratio = 1;

  Tensor<1, 3> velocity;
  /// Row i is the gradient of component i.
  Tensor<2, 3> velocity_gradient;
  /// ρ times the offset of the BDF formula, at cell quadrature points only.
  Tensor<1, 3> momentum_history;
  /// The ALE mesh velocity, at cell quadrature points only.
  Tensor<1, 3> mesh_velocity;
  /// The unknown: the pressure less its hydrostatic part.
  double excess_pressure = 0;
  Tensor<1, 3> excess_pressure_gradient;
  double hydrostatic_pressure = 0;
  /// Set only in the output of two-phase flow.
  double level_set = 0;

  /// τ
  SymmetricTensor<2, 3> extra_stress;
  /// τp, which is a part of τ.
  SymmetricTensor<2, 3> polymer_stress;
  /// The viscosity at rest of a polymer that `tangent` does not stand for.
  double polymer_viscosity = 0;
  /// sqrt(tr C / 3), for the mode whose conformation C gives the most.
  double stretch = 1;
  /// Whether a mode does not relax here.
  bool is_elastic_solid = false;
  /// At a cell quadrature point, the derivative of τ − τp. On an outflow, that of the rheology at
  /// D(v).
  StressTangent tangent;
  /// The strong momentum residual, if TermContext::has_imbalance.
  Tensor<1, 3> imbalance;
};

/// A quadrature point on the boundary.
struct BoundaryPoint : FlowPoint
{
  /// Take from the model all that does not depend on the flow. The point must have its position and
  /// its normal.
  void impose(const FlowModel &model, unsigned int boundary_index, const OperatingPoint &at,
              double penalty);
  /// Find the slip for the point's velocity and stress, with the penalty raised by `extra_penalty`.
  /// Throws a LawError with the boundary's name.
  void update_slip(double extra_penalty = 0);

  /// The projector on the components of the velocity that lie in the boundary.
  Tensor<2, 3> tangential() const
  {
    return identity_on(wall_point.dimension) - outer_product(normal, normal);
  }
  /// The quadrature point of the cell that is next to this one.
  unsigned int nearest_node() const
  {
    return (face % 2 == 0 ? stress_shapes.front() : stress_shapes.back()).first;
  }

  /// A stress that equals the threshold to round-off counts as sticking.
  bool is_slipping() const;
  /// The normal velocity of the discrete mass balance.
  double normal_velocity() const { return is_at_rest ? 0 : (velocity - residual) * normal; }
  /// The projector on the components of τp n that the boundary lets pass.
  Tensor<2, 3> polymer_passage() const
  {
    return condition->passes_polymer() ? identity_on(wall_point.dimension) - constrained
                                       : Tensor<2, 3>();
  }

  /// On an open boundary, the given traction less that of the hydrostatic pressure.
  Tensor<1, 3> open_load() const;

  const BoundaryCondition *condition = nullptr;
  /// The index in FlowModel::boundaries.
  unsigned int boundary = 0;
  std::string_view boundary_name;
  /// The face's number in the cell.
  unsigned int face = 0;
  Tensor<1, 3> normal;
  /// h, the cell's width normal to the face.
  double width = 0;
  /// What the wall law is told, with the penalty r.
  WallPoint wall_point;
  /// The density of the convection term.
  double density = 0;
  /// v_w
  Tensor<1, 3> given_velocity;
  /// On an outlet, the pressure less its hydrostatic part.
  double outflow_pressure = 0;
  /// Π, the projector on the components that the boundary constrains.
  Tensor<2, 3> constrained;
  /// Whether the stabilization acts on the normal velocity here.
  bool is_stabilized = false;
  /// The stress shape functions that are not zero here, as (index, value).
  std::vector<std::pair<unsigned int, double>> stress_shapes;

  /// The wall's threshold; infinite where there is no wall.
  double threshold = 0;
  /// Null where nothing slips.
  const WallLaw *law = nullptr;
  /// z = tangential part of r (v − v_w) − τn
  Tensor<1, 3> trial_stress;
  /// s
  Tensor<1, 3> slip;
  /// S = ∂s/∂Z, for the whole trial traction Z = r (v − v_w) − Tn.
  Tensor<2, 3> slip_derivative;
  /// b = Π (v − v_w) − s
  Tensor<1, 3> residual;
  /// As FlowState::is_at_rest.
  bool is_at_rest = false;
};
} // namespace slipflow::internal
