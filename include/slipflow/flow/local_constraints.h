#pragma once

#include <slipflow/flow/place_weights.h>
#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
/// The constraints on one block of this rank's cells, for vectors with their ghosts.
class LocalConstraints
{
public:
  template <int dim>
  LocalConstraints(const Spaces<dim> &spaces, unsigned int block);

  /// Copy `vector` to `whole`, with the ghost entries and the constrained ones. Collective.
  void distribute(FieldVector &whole, const FieldVector &vector) const;

  /// The transpose, in place. Collective.
  void condense(FieldVector &vector) const;

  /// The same for a matrix's diagonal, as if it had nothing else. The constrained entries stay.
  void condense_diagonal(FieldVector &diagonal) const;

private:
  void clear_constrained(FieldVector &vector) const;

  std::vector<unsigned int> constrained;
  std::vector<PlaceWeight> weights;
};
} // namespace slipflow::internal
