#pragma once

#include <slipflow/fe/spaces.h>

namespace slipflow::internal
{
/// The constraints on a field at the nodes of this rank's cells, for vectors with ghost entries.
class LocalConstraints
{
public:
  template <int dim>
  LocalConstraints(const Spaces<dim> &spaces, const FieldShape &shape);

  /// Copy `vector` to `whole`, and fill the ghost entries and the constrained ones. Collective.
  void distribute(FieldVector &whole, const FieldVector &vector) const;
  /// Fill the ghost entries and the constrained ones in place. Collective.
  void distribute(FieldVector &vector) const;
  /// The transpose of distribute(): add constrained and ghost entries to their masters and owners.
  /// Collective.
  void condense(FieldVector &vector) const;
  /// Condense the diagonal of a matrix as if it had no other entries. The constrained entries
  /// stay. Collective.
  void condense_diagonal(FieldVector &diagonal) const;
  /// As condense_diagonal(), for the nodal blocks of a vector field, given as a field for each
  /// column.
  void condense_blocks(std::vector<FieldVector> &columns) const;

  void clear_constrained(FieldVector &vector) const;
  /// The rows are the constrained local indices, and the columns their masters.
  const std::vector<LocalWeight> &masters() const { return weights; }

private:
  LocalIndices constrained;
  std::vector<LocalWeight> weights;
};

/// The unknowns of a field, numbered from 0, for a matrix on that field alone. A cell lists all
/// nodes of its first component before those of the next. Collective.
template <int dim>
FieldUnknowns field_unknowns(const Spaces<dim> &spaces, const FieldShape &shape);

/// The unknowns of a continuous scalar field of a degree on the same mesh. A cell lists its nodes
/// in lexicographic order. Collective.
template <int dim>
FieldUnknowns lagrange_unknowns(const Spaces<dim> &spaces, unsigned int degree);
} // namespace slipflow::internal
