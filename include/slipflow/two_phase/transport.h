#pragma once

#include <slipflow/two_phase/narrow_band.h>

namespace slipflow::internal
{
/// Solves ∂φ/∂t + v·∇φ = 0 for a steady velocity, at the nodes. A node on a face takes its
/// gradient from the cell upstream, which damps what the cells do not resolve.
template <int dim>
class Transport
{
public:
  /// The vectors have their ghost entries. Collective.
  Transport(const NarrowBand<dim> &band, const FieldVector &velocity, const FieldVector &level_set);

  /// In as many Runge-Kutta steps as stability needs. The level set has its ghost entries, before
  /// and after. Collective.
  void advance(FieldVector &level_set, double duration) const;

private:
  /// A cell's part in the rate of change at a node.
  struct Term
  {
    const typename NarrowBand<dim>::Cell *cell;
    unsigned int node;
    unsigned int target;
    Tensor<1, dim> unit_velocity;
    double share;
  };

  /// Find the share, and let no interface come in through an opening or a mirror plane.
  void look_upstream(Term &term, const FieldVector &level_set) const;

  /// Whether one fluid has all of a face, and what comes in through it takes the interface away.
  bool pushes_interface_away(const Term &term, unsigned int face,
                             const FieldVector &level_set) const;
  void compute_rate(FieldVector &rate, const FieldVector &level_set) const;

  const NarrowBand<dim> &band;
  std::vector<Term> terms;
  /// The most cells that are crossed in a unit of time.
  double crossing_rate = 0;
};
} // namespace slipflow::internal
