#pragma once

#include <slipflow/fe/spaces.h>

// The nodal values of a field on one cell, with the components of a node side by side.
namespace slipflow::internal
{
/// The field must have its ghost entries.
template <int dim>
std::vector<double> read_cell(const Spaces<dim> &spaces, const CellIterator<dim> &cell,
                              const FieldShape &shape, const FieldVector &field);

/// Set the entries that this rank owns. If `values` has another number of components than the
/// field, only those that both have are set.
template <int dim>
void write_cell(const Spaces<dim> &spaces, const CellIterator<dim> &cell, const FieldShape &shape,
                const std::vector<double> &values, FieldVector &field);

/// The value at one node of a field with `size` components.
template <int size>
Point<size> node_value(const FieldVector &field, const unsigned int node)
{
  Point<size> value;
  for (unsigned int c = 0; c < size; ++c)
    value[c] = field.local_element(size * node + c);
  return value;
}

/// The values at some nodes of a field with `n_components` and ghost entries, padded to `size`.
template <int size>
void read_nodes(const FieldVector &field, const LocalIndices &nodes,
                const unsigned int n_components, std::vector<Tensor<1, size>> &values)
{
  AssertIndexRange(n_components, size + 1);
  values.assign(nodes.size(), Tensor<1, size>());
  for (unsigned int a = 0; a < nodes.size(); ++a)
    for (unsigned int c = 0; c < n_components; ++c)
      values[a][c] = field.local_element(n_components * nodes[a] + c);
}

/// Nodal interpolation from one cell to another of any degree.
template <int dim>
class CellInterpolation
{
public:
  enum Target
  {
    same_cell,
    child,
    /// Only the nodes of the parent that lie in the source get a value.
    parent
  };

  /// Add the interpolant of `values` to `sums`, which is resized. `child_number` is that of the
  /// smaller cell within the larger. The degrees are those of the velocity.
  void add(const FieldShape &shape, const std::vector<double> &values, unsigned int source_degree,
           unsigned int target_degree, Target target, unsigned int child_number,
           std::vector<double> &sums);

private:
  const LineTable &table(const FieldShape &shape, unsigned int source_degree,
                         unsigned int target_degree, Target target, unsigned int half);

  std::map<std::array<unsigned int, 5>, LineTable> tables;
  TensorProduct<dim, double> component;
};

/// The nodal interpolant of a field in `to`, whose cells and their owners are those of `from`.
/// Collective.
template <int dim>
FieldVector interpolate(const Spaces<dim> &from, const FieldShape &shape, const FieldVector &field,
                        const Spaces<dim> &to);
template <int dim>
FlowVector interpolate(const Spaces<dim> &from, const FlowVector &flow, const Spaces<dim> &to);

/// Set the constrained entries of a field from their masters. Collective.
template <int dim>
void distribute_constraints(const Spaces<dim> &spaces, const FieldShape &shape, FieldVector &field);
} // namespace slipflow::internal
