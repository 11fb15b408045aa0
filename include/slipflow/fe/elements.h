#pragma once

#include <slipflow/fe/tensor_quadrature.h>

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
  Elements(unsigned int lowest_degree, unsigned int highest_degree, unsigned int n_components = dim,
           unsigned int n_globals = 0, unsigned int n_polymer_components = 0);

  /// Add the degrees up to this one. The indices of the others stay.
  void extend_to(unsigned int degree);

  unsigned int index_of(const unsigned int degree) const { return degree - lowest_degree; }

  /// The support points of the velocity for each element, in lexicographic order.
  hp::QCollection<dim> velocity_nodes() const;

  unsigned int lowest_degree;
  /// The number of velocity components.
  unsigned int n_components;
  /// The number of unknowns that belong to no cell.
  unsigned int n_globals;
  /// The number of the polymer's unknowns at each node of the stress.
  unsigned int n_polymer_components;
  /// Velocity and pressure.
  hp::FECollection<dim> elements;
  /// For each element, the index in it of the velocity node by node, then of the pressure. Nodes
  /// are in lexicographic order.
  std::vector<std::vector<unsigned int>> unknown_order;
  /// For each element, the index among the mapping's points of each in lexicographic order.
  std::vector<std::vector<unsigned int>> mapping_order;
  std::vector<GaussBases> bases;
  hp::QCollection<dim> quadratures;
  hp::QCollection<dim - 1> face_quadratures;
};
} // namespace slipflow::internal
