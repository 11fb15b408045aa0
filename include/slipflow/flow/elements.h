#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/hp/fe_collection.h>
#include <deal.II/hp/q_collection.h>

namespace slipflow::internal
{
/// The finite elements and quadratures for a range of degrees k: velocity in Q_k, pressure in
/// Q_{k−1}, and stress in discontinuous Q_k with its nodes at the quadrature points.
/// Copies share the elements, which are costly to make.
template <int dim>
struct Elements
{
  Elements(unsigned int lowest_degree, unsigned int highest_degree);

  /// Add the degrees up to this one. The indices of the others stay.
  void extend_to(unsigned int degree);

  unsigned int index_of(const unsigned int degree) const { return degree - lowest_degree; }

  unsigned int lowest_degree;
  /// Velocity and pressure.
  hp::FECollection<dim> elements;
  /// One component of the stress. Its shape function q is 1 at quadrature point q.
  hp::FECollection<dim> stress_elements;
  /// For each element, the index in it of the velocity node by node, then of the pressure.
  std::vector<std::vector<unsigned int>> unknown_order;
  hp::QCollection<dim> quadratures;
  hp::QCollection<dim - 1> face_quadratures;
};
} // namespace slipflow::internal
