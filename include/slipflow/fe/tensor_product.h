#pragma once

#include <slipflow/base/tensors.h>

#include <deal.II/base/utilities.h>

#include <vector>

// Sum factorization on one cell. Nodes and points are in lexicographic order.
namespace slipflow::internal
{
/// A Lagrange basis on [0, 1] at some points. The entries are by point, then by node.
struct LineTable
{
  LineTable(const std::vector<Point<1>> &nodes, const std::vector<Point<1>> &points);

  /// With each entry squared. Integrating with that gives the diagonal of a matrix.
  LineTable squared() const;

  unsigned int n_nodes;
  unsigned int n_points;
  std::vector<double> values;
  std::vector<double> slopes;
};

/// One for each direction.
template <int dim>
using LineTables = std::array<const LineTable *, dim>;

/// A value and its derivatives by the unit coordinates.
template <int dim, typename Value>
struct Jet
{
  Value value{};
  std::array<Value, dim> slopes{};
};

/// Takes a field from a cell's nodes to a grid of points and back, one direction at a time.
template <int dim, typename Value>
class TensorProduct
{
public:
  /// From `nodal` to `jets`.
  void evaluate(const LineTables<dim> &tables);

  /// The transpose: `jets` are the factors of the test functions and of their derivatives.
  void integrate(const LineTables<dim> &tables);

  std::vector<Value> nodal;
  std::vector<Jet<dim, Value>> jets;
};

/// All scalar shape functions of a cell at one point.
template <int dim>
struct Shapes
{
  unsigned int size() const { return values.size(); }

  std::vector<double> values;
  std::vector<Tensor<1, dim>> gradients;
};

/// Compute the shape functions at a point. `line(d)` is called once for each direction in turn, and
/// points to the values and to the slopes of its basis.
template <int dim, typename Line>
void tensor_shapes(const unsigned int n_nodes, const Line &line,
                   const Tensor<2, dim> &inverse_jacobian, Shapes<dim> &shapes)
{
  auto &[values, gradients] = shapes;
  values.resize(Utilities::pow(n_nodes, dim));
  gradients.resize(values.size());
  values[0] = 1;
  gradients[0] = 0;
  for (unsigned int d = 0, count = 1; d < dim; ++d, count *= n_nodes)
  {
    const auto [factors, slopes] = line(d);
    // Backwards, since the factors so far are at the front.
    for (unsigned int node = n_nodes; node-- > 0;)
      for (unsigned int a = 0; a < count; ++a)
      {
        gradients[node * count + a] =
            factors[node] * gradients[a] + slopes[node] * values[a] * inverse_jacobian[d];
        values[node * count + a] = factors[node] * values[a];
      }
  }
}

/// Compute the shape functions at one point of a tensor product quadrature.
template <int dim>
void shapes_at(const LineTables<dim> &tables, unsigned int point,
               const Tensor<2, dim> &inverse_jacobian, Shapes<dim> &shapes);
} // namespace slipflow::internal
