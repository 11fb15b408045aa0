#include <slipflow/base/collective.h>
#include <slipflow/base/text.h>
#include <slipflow/physics/new_level.h>
#include <slipflow/two_phase/initial_phases.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
namespace
{

/// The least and the largest |∇φ| on the interface.
template <int dim>
std::pair<double, double> slope_range(const CutMesh<dim> &cut)
{
  PointBasis<dim> basis(cut.mesh.model.degree);
  double least = std::numeric_limits<double>::max();
  double largest = 0;
  for (const CutCell<dim> &cell : cut.cells)
    for (const CutPoint<dim> &point : cell.interface)
    {
      basis.move_to(point.unit_point);
      const double slope = (basis.gradient(cell.level_set) * point.inverse_jacobian).norm();
      least = std::min(least, slope);
      largest = std::max(largest, slope);
    }
  return {Utilities::MPI::min(least, cut.mesh.communicator()),
          Utilities::MPI::max(largest, cut.mesh.communicator())};
}

/// Tolerances take the level set for a length, so any other scale must go.
template <int dim>
void normalize(const PhaseMesh<dim> &mesh, FieldVector &level_set)
{
  double steepest = 0;
  for (const PhaseCell<dim> &cell : mesh.cells)
  {
    const std::vector<double> values = cell.level_set(level_set);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    if (*low <= 0 && *high >= 0)
      steepest = std::max(steepest, (*high - *low) / cell.width);
  }
  steepest = Utilities::MPI::max(steepest, mesh.communicator());
  if (steepest > 0 && (steepest < 0.5 || steepest > 2))
    level_set /= steepest;
  level_set.update_ghost_values();
}

template <int dim>
void check_interface(const CutMesh<dim> &cut)
{
  if (cut.area == 0)
    throw InputError(
        "Interface/Level set",
        formatted("it is %s at all nodes, so it has no zero in the domain, or only around a drop "
                  "that is smaller than a cell. Move the interface inside, or take more cells.",
                  cut.volume > 0 ? "negative" : "positive"));
  if (const auto specks =
          InterfaceSamples<dim>(cut, InterfaceSamples<dim>::interface).find_specks(0.9);
      !specks.empty())
    throw InputError(
        "Interface/Level set",
        "the drop at " + point_text(specks[0].position) +
            " is smaller than a cell. Take more cells, or set Adaptivity/Strategy = h.");
}
} // namespace

template <int dim>
FieldVector interpolate_level_set(const PhaseMesh<dim> &mesh, const Formula &formula)
{
  FieldVector level_set = mesh.make_level_set();
  const auto interpolate = [&]
  {
    for (unsigned int node = 0; node < level_set.locally_owned_size(); ++node)
      level_set.local_element(node) = formula.value(in_space(mesh.position(node)));
  };
  refuse_together(mesh.communicator(), [&] { within_section("Interface", interpolate); });
  mesh.constraints.distribute(level_set);
  return level_set;
}

template <int dim>
void add_kink_fields(MeshedFlow<dim> &flow)
{
  flow.add({names::kink, 1, {pressure_block, dim}});
  flow.add({names::kink_level_set, 1, level_set_shape});
}

template <int dim>
void make_initial_phases(const FlowModel &model,
                         const std::function<FieldVector(const PhaseMesh<dim> &)> &level_set_on,
                         const InterfaceLevels &levels,
                         const std::function<void(const Spaces<dim> &)> &check_mesh,
                         std::unique_ptr<MeshedFlow<dim>> &flow)
{
  for (int round = levels.coarsest;; ++round)
  {
    const PhaseMesh<dim> mesh(model, *flow->spaces);
    flow->add({names::surrounding_pressure, 0, flow->spaces->shape(pressure_block)});
    flow->add({names::interface_velocity, 1, flow->spaces->shape(velocity_block)});
    add_kink_fields(*flow);
    FieldVector &level_set = flow->add({names::level_set, 0, level_set_shape});
    level_set = level_set_on(mesh);
    level_set.update_ghost_values();
    normalize(mesh, level_set);
    const CutMesh<dim> cut(mesh, level_set);
    const CellChanges changes =
        round < levels.interface ? split_near_zero(mesh, level_set, levels.interface)
                                 : follow_interface(cut, levels);
    if (round < levels.interface || on_any_rank(!changes.empty(), mesh.communicator()))
    {
      flow = changed_flow<dim>(*flow, changes, *flow->spaces, cut_cell_costs(cut));
      check_mesh(*flow->spaces);
      continue;
    }
    check_interface(cut);
    // Near its zero, a formula that is a distance is better than any that we compute.
    const auto [least, largest] = slope_range(cut);
    reinitialize(level_set, cut, {cut, InterfaceSamples<dim>::interface},
                 least > 0.9 && largest < 1.1 ? 0 : 1);
    return;
  }
}

template <int dim>
FlowVector initial_phase_flow(const FlowModel &model, const MeshedFlow<dim> &flow)
{
  FlowVector result = initial_flow(model, *flow.spaces);
  const FlowVector second = initial_flow(*model.surrounding, *flow.spaces);
  FieldVector &velocity = result.block(velocity_block);
  for (unsigned int i = 0; i < velocity.locally_owned_size(); ++i)
    if (flow.field(names::level_set).local_element(i / dim) > 0)
      velocity.local_element(i) = second.block(velocity_block).local_element(i);
  flow.spaces->constraints.distribute(result);
  return result;
}

SLIPFLOW_INSTANTIATE(interpolate_level_set);
SLIPFLOW_INSTANTIATE(add_kink_fields);
SLIPFLOW_INSTANTIATE(make_initial_phases);
SLIPFLOW_INSTANTIATE(initial_phase_flow);
} // namespace slipflow::internal
