#pragma once

#include <deal.II/base/point.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/hp/mapping_collection.h>
#include <deal.II/lac/la_parallel_block_vector.h>

#include <functional>
#include <string>
#include <vector>

namespace slipflow
{
namespace internal
{
template <int dim>
struct FlowState;
}

/// The flow at one point.
template <int dim>
struct FlowValues
{
  dealii::Point<dim> position;
  dealii::Tensor<1, dim> velocity;
  /// Row i is the gradient of component i.
  dealii::Tensor<2, dim> velocity_gradient;
  double pressure = 0;
  /// The Cauchy stress T.
  dealii::SymmetricTensor<2, dim> stress;
  /// In axisymmetric flow, the components of T and of the strain rate around the axis.
  double hoop_stress = 0;
  double hoop_strain = 0;
  /// With Swirl: the velocity around the axis, and the shear components of T and of the strain rate
  /// between that direction and x and y.
  double swirl = 0;
  dealii::Tensor<1, dim> swirl_stress = {};
  dealii::Tensor<1, dim> swirl_strain = {};
  /// With a polymer: its part of T, which has three rows in any dimension, and sqrt(tr C / 3) for
  /// the conformation C of the mode that is stretched most.
  dealii::SymmetricTensor<2, 3> polymer_stress = {};
  double stretch = 1;
};

/// The flow at one point of the boundary.
template <int dim>
struct BoundaryValues : FlowValues<dim>
{
  /// The outer unit normal.
  dealii::Tensor<1, dim> normal;
  /// The force per area of the fluid on the boundary: the −Tn that balances the discrete equations.
  dealii::Tensor<1, dim> force;
  /// The outward velocity that balances them.
  double normal_velocity = 0;
  /// On a wall, the tangential velocity relative to it.
  dealii::Tensor<1, dim> slip;
  /// Whether the wall stress has passed the threshold.
  bool is_slipping = false;
  /// With Swirl, the components of `force` and `slip` around the axis.
  double swirl_force = 0;
  double swirl_slip = 0;
};

/// A view of a computed flow, valid as long as what gave it. Whatever evaluates the flow is
/// collective, and returns the same on all ranks.
template <int dim>
class Solution
{
public:
  explicit Solution(const internal::FlowState<dim> &state) : state(state) {}

  /// The flow at some points. Where cells meet, the values are their mean. Throws an InputError for
  /// a point outside.
  std::vector<FlowValues<dim>> at(const std::vector<dealii::Point<dim>> &points) const;

  /// The integral over the domain; about an axis, over the full revolution.
  double integrate(const std::function<double(const FlowValues<dim> &)> &integrand) const;

  /// The integral over one boundary. Throws an InputError if there is none of that name.
  double integrate(const std::string &boundary,
                   const std::function<double(const BoundaryValues<dim> &)> &integrand) const;

  /// The outward flux through a boundary.
  double flux(const std::string &boundary) const;

  /// The force of the fluid on a boundary.
  dealii::Tensor<1, dim> force(const std::string &boundary) const;

  /// The names that flux(), force() and integrate() take.
  std::vector<std::string> boundary_names() const;

  /// The unknowns' numbering, for deal.II's own tools. The components are those of the velocity,
  /// any swirl included, then the pressure.
  const dealii::DoFHandler<dim> &dof_handler() const;
  /// The mapping of each element of dof_handler(), which follows the curved walls.
  const dealii::hp::MappingCollection<dim> &mappings() const;
  /// A copy of the unknowns, with ghost values. Block 0 is the velocity, and block 1 the pressure
  /// less its hydrostatic part, Density · Gravity · x.
  dealii::LinearAlgebra::distributed::BlockVector<double> unknowns() const;

private:
  const internal::FlowState<dim> &state;
};
} // namespace slipflow
