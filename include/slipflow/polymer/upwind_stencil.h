#pragma once

#include <slipflow/fe/spaces.h>

namespace slipflow::internal
{
/// How the polymer beyond each face of this rank's cells follows from its nodes. A face point is
/// counted over all faces of its cell, and a cell by its active index.
class UpwindStencil
{
public:
  struct Entry
  {
    /// Its local number in a vector from make_vector().
    unsigned int node;
    double weight;
  };

  /// Collective.
  template <int dim>
  explicit UpwindStencil(const Spaces<dim> &spaces);

  /// Empty on a boundary that is not periodic.
  ArrayView<const Entry> beyond(const unsigned int cell, const unsigned int face_point) const
  {
    const std::size_t row = first_rows[cell] + face_point;
    return {entries.data() + starts[row], starts[row + 1] - starts[row]};
  }

  /// A zero field of the polymer, with ghost entries for the nodes beyond this rank's faces.
  FieldVector make_vector() const { return {layout}; }

  /// A copy of a field with those entries. Collective.
  FieldVector with_neighbours(const FieldVector &field) const;

private:
  std::vector<std::size_t> first_rows;
  std::vector<std::size_t> starts{0};
  std::vector<Entry> entries;
  std::shared_ptr<const Utilities::MPI::Partitioner> layout;
};
} // namespace slipflow::internal
