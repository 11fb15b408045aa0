#pragma once

#include <slipflow/physics/flow_point.h>

#include <functional>

// The stress equation on one cell, for a given velocity and pressure.
//
// The stress mass matrix is diagonal, so the rheology holds at each quadrature point between τ and
// the strain E = D(v) − L b, with a lifting L. At the boundary points, τn changes by −G db. The
// wall residual b depends on τn in turn, which leaves the small nonlinear system b = Π (v − v_w) −
// s(Z(b)).
namespace slipflow::internal
{
/// Adds to the stress and the tangent of the interior point with this index, for its strain.
using AddedStress = std::function<void(unsigned int, const SymmetricTensor<2, 3> &)>;

/// Set the extra stress and its tangent at all points, and the slip and the residual at the
/// boundary points. False if the local iteration fails. Passes on the LawError of a law.
bool eliminate_stress(const ViscousLaw &fluid, std::vector<FlowPoint> &interior,
                      std::vector<BoundaryPoint> &boundary,
                      const AddedStress &add_stress = nullptr);

/// A block of a matrix whose rows and columns are the boundary points.
struct PointBlock
{
  unsigned int row;
  unsigned int column;
  Tensor<2, 3> value;
};

/// The blocks that are not zero of (I + S G)⁻¹, the inverse of the small system's derivative.
std::vector<PointBlock> inverse_local_jacobian(const std::vector<FlowPoint> &interior,
                                               const std::vector<BoundaryPoint> &boundary);

/// About the force per area with which the boundary terms resist a velocity at one point. Smoothers
/// take it for their nodal blocks.
SymmetricTensor<2, 3> wall_stiffness(const std::vector<FlowPoint> &interior,
                                     const BoundaryPoint &point);
} // namespace slipflow::internal
