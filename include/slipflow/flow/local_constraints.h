#pragma once

#include <slipflow/flow/place_weights.h>
#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
/// The constraints on one block of this rank's cells, for vectors with their ghosts.
class LocalConstraints
{
public:
  /// For a vector in which `n_fields` such blocks alternate.
  template <int dim>
  LocalConstraints(const Spaces<dim> &spaces, unsigned int block, unsigned int n_fields = 1);

  /// Copy `vector` to `whole`, with the ghost entries and the constrained ones. Collective.
  void distribute(FieldVector &whole, const FieldVector &vector) const;

  /// The same in place.
  void distribute(FieldVector &vector) const;
  /// Its transpose. Collective.
  void condense(FieldVector &vector) const;

  /// The same for a matrix's diagonal, as if it had nothing else. The constrained entries stay.
  void condense_diagonal(FieldVector &diagonal) const;

  void clear_constrained(FieldVector &vector) const;

  /// The rows are the constrained places, and the columns their masters.
  const std::vector<PlaceWeight> &masters() const { return weights; }

private:
  std::vector<unsigned int> constrained;
  std::vector<PlaceWeight> weights;
};
} // namespace slipflow::internal
