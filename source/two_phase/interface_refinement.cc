#include <slipflow/base/collective.h>
#include <slipflow/two_phase/interface_refinement.h>
#include <slipflow/two_phase/interface_samples.h>

namespace slipflow::internal
{
namespace
{
/// The weight of a cut cell in the partition. Its work is more still, but ranks also wait for each
/// other in the passes over all other cells.
constexpr unsigned int cut_cell_cost = 10;
} // namespace

template <int dim>
CellChanges follow_interface(const CutMesh<dim> &cut, const InterfaceLevels &levels)
{
  const InterfaceSamples<dim> interface(cut, InterfaceSamples<dim>::interface);
  const InterfaceSamples<dim> line(cut, InterfaceSamples<dim>::contact_line);
  CellChanges changes;
  bool is_due = false;
  for (const PhaseCell<dim> &cell : cut.mesh.cells)
  {
    const int level = cell.iterator->level();
    // From the cell, in widths of the cells that are wanted there.
    const auto gap = [&](const InterfaceSamples<dim> &samples, const int wanted)
    { return samples.gap(cell.iterator) / std::ldexp(cell.width, level - wanted); };
    constexpr double far = std::numeric_limits<double>::infinity();
    const double interface_gap = gap(interface, levels.interface);
    const double line_gap = gap(line, levels.line);
    const double unmet = std::min(level < levels.interface ? interface_gap : far,
                                  level < levels.line ? line_gap : far);
    is_due |= unmet < 0.25;
    if (unmet < 1)
      changes[cell.iterator->id()] = CellChange::split;
    else if (level > levels.coarsest && (level > levels.interface || interface_gap > 1.5) &&
             line_gap > 1.5)
      changes[cell.iterator->id()] = CellChange::merge;
  }
  return on_any_rank(is_due, cut.mesh.communicator()) ? changes : CellChanges();
}

template <int dim>
CellChanges split_near_zero(const PhaseMesh<dim> &mesh, const FieldVector &level_set,
                            const int level)
{
  CellChanges changes;
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    const std::vector<double> values = cell.level_set(level_set);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    if (cell.iterator->level() < level && std::abs(*high + *low) < 1.5 * (*high - *low))
      changes[cell.iterator->id()] = CellChange::split;
  }
  return changes;
}

template <int dim>
CellCosts cut_cell_costs(const CutMesh<dim> &cut)
{
  CellCosts costs;
  for (const CutCell<dim> &cell : cut.cells)
    costs[cell.cell->iterator->id()] = cut_cell_cost;
  return costs;
}

template <int dim>
double load_imbalance(const CutMesh<dim> &cut)
{
  const Utilities::MPI::MinMaxAvg load = Utilities::MPI::min_max_avg(
      static_cast<double>(cut.mesh.cells.size() + (cut_cell_cost - 1) * cut.cells.size()),
      cut.mesh.communicator());
  return load.max / load.avg;
}

SLIPFLOW_INSTANTIATE(cut_cell_costs);
SLIPFLOW_INSTANTIATE(load_imbalance);
SLIPFLOW_INSTANTIATE(follow_interface);
SLIPFLOW_INSTANTIATE(split_near_zero);
} // namespace slipflow::internal
