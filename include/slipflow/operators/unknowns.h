#pragma once

#include <slipflow/fe/local_constraints.h>

namespace slipflow::internal
{
/// The unknowns of a discrete system: the velocity, and at each pressure node one pressure for each
/// fluid, side by side. With two fluids, the dim amplitudes of the velocity's kink follow there. A
/// pressure whose fluid is in none of the node's cells has no equation, nor has a kink away from
/// the interface.
template <int dim>
class Unknowns
{
public:
  /// Collective.
  Unknowns(const Spaces<dim> &spaces, unsigned int n_fluids);

  FlowVector make_vector() const { return zero_like(layout); }
  FieldShape pressure_shape() const { return {pressure_block, n_fluids > 1 ? n_fluids + dim : 1}; }
  /// The local indices of a cell's unknowns for one fluid, or for all if `fluid` is `n_fluids`:
  /// then the kink comes last, node by node.
  CellIndices indices(const CellIterator<dim> &cell, unsigned int fluid) const;

  /// The velocity with the pressure of each fluid, with ghost entries. With two fluids, a third
  /// vector follows, which has just the kink, as its block for the pressure. Collective.
  std::vector<FlowVector> split(const FlowVector &vector) const;
  /// The inverse of split(), for two fluids.
  FlowVector joined(const FlowVector &first, const FieldVector &second_pressure,
                    const FieldVector &kink) const;

  /// Set the constrained entries from their masters. Collective.
  void distribute(FlowVector &vector) const;
  /// Add the constrained and the ghost entries to their masters and owners. Collective.
  void condense(FlowVector &vector) const;

  const Spaces<dim> &spaces;
  const unsigned int n_fluids;
  const std::array<LocalConstraints, 2> constraints;

private:
  FlowVector layout;
};

/// Add the values of a cell, in the order of its indices, to a vector.
void add_local(const CellIndices &indices, const double *values, FlowVector &vector);
} // namespace slipflow::internal
