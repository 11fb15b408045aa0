#pragma once

#include <slipflow/two_phase/phase_mesh.h>

namespace slipflow::internal
{
/// Those of a cell, in the two blocks of a vector.
using CellPlaces = std::array<Places, 2>;

/// A cell's part of the Jacobian, in the order of its places.
struct CellMatrix
{
  CellPlaces places;
  FullMatrix<double> entries;
};

/// The unknowns of two-phase flow: the velocity, and at each pressure node one pressure for each
/// fluid, side by side. A pressure whose fluid is in none of the node's cells has no equation.
template <int dim>
class PhaseUnknowns
{
public:
  explicit PhaseUnknowns(const PhaseMesh<dim> &mesh);

  FlowVector make_vector() const { return zero_like(layout); }
  /// For the fluid 0 or 1, or for both.
  CellPlaces places(const PhaseCell<dim> &cell, unsigned int fluid) const;
  Indices pressure_indices(const Places &places) const;

  /// From the velocity and the pressure of the first, and the pressure of the second.
  FlowVector joined(const FlowVector &first, const FlowVector &second) const;
  /// The flow of each fluid, with its ghost entries. Collective.
  std::array<FlowVector, 2> split(const FlowVector &vector) const;

  std::array<LocalConstraints, 2> constraints;
  FieldUnknowns pressures;

private:
  const PhaseMesh<dim> &mesh;
  FlowVector layout;
};
} // namespace slipflow::internal
