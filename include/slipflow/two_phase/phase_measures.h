#pragma once

#include <slipflow/laws/capillarity.h>
#include <slipflow/output/summary.h>
#include <slipflow/two_phase/cut_mesh.h>

namespace slipflow::internal
{
/// How a velocity, which has its ghost entries, moves the interface. Collective.
template <int dim>
struct InterfaceMotion
{
  InterfaceMotion(const CutMesh<dim> &cut, const FieldVector &velocity);

  /// ∫ v·n, by which the first fluid grows.
  double flux = 0;
  /// The root mean square of v·n.
  double normal_speed = 0;
  /// The largest of |v·n| and of |v|, over the width of the cell.
  double crossing_rate = 0;
  double sweeping_rate = 0;
};

/// The parts `droplet` and `kinetic_energy` of the summary. Collective.
template <int dim>
Json measure_phases(const CutMesh<dim> &cut, const FlowVector &solution,
                    const Capillarity &capillarity, double time);
} // namespace slipflow::internal
