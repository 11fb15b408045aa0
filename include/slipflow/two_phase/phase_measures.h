#pragma once

#include <slipflow/laws/capillarity.h>
#include <slipflow/output/summary.h>
#include <slipflow/two_phase/regions.h>

namespace slipflow::internal
{
/// How a velocity, which has its ghost entries, moves the interface. Collective.
template <int dim>
struct InterfaceMotion
{
  InterfaceMotion(const CutMesh<dim> &cut, const FieldVector &velocity);

  /// The root mean square of v·n.
  double normal_speed = 0;
  /// The largest of |v·n| and of |v|, over the width of the cell.
  double crossing_rate = 0;
  double sweeping_rate = 0;
  /// The largest |∇_Γ v|, away from the boundary.
  double straining_rate = 0;
};

/// The corners of the box around the interface. Collective.
template <int dim>
std::pair<Point<dim>, Point<dim>> interface_bounds(const CutMesh<dim> &cut);

/// The parts `droplet`, `drops`, `interface` and `kinetic_energy` of the summary. Collective.
template <int dim>
Json measure_phases(const CutMesh<dim> &cut, const Regions<dim> &regions,
                    const FlowVector &solution, const SecondFluid &second,
                    const Capillarity &capillarity, double time);
} // namespace slipflow::internal
