#include <slipflow/two_phase/interface_keeper.h>
#include <slipflow/two_phase/line_forces.h>
#include <slipflow/two_phase/phase_measures.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
namespace
{
/// Move each interface towards the volumes of the ledger, by at most a quarter of a cell.
template <int dim>
void offset_interfaces(FieldVector &level_set, const CutMesh<dim> &cut,
                       const VolumeLedger<dim> &ledger)
{
  const Vector<double> potentials = ledger.potentials();
  const double limit = 0.9 * cut.band_limit();
  const double longest = cut.narrowest_cell / 4;
  for (unsigned int node = 0; node < level_set.locally_owned_size(); ++node)
  {
    const unsigned int first = ledger.regions.near_node(node, 0);
    const unsigned int second = ledger.regions.near_node(node, 1);
    if (double &value = level_set.begin()[node];
        std::abs(value) < limit && first != Regions<dim>::none && second != Regions<dim>::none)
      value -= std::clamp(potentials[first] - potentials[second], -longest, longest);
  }
  cut.mesh.constraints.distribute(level_set);
}

/// Remove the pieces of fluid that have no node, and so belong to no region. False if there are
/// none.
template <int dim>
bool dissolve_strays(FieldVector &level_set, const CutMesh<dim> &cut, const Regions<dim> &regions)
{
  FieldVector marks = zero_like(level_set);
  for (const CutCell<dim> &cell : cut.cells)
    for (const unsigned int node : cell.cell->nodes)
      if (regions.near_node(node, 0) == Regions<dim>::none ||
          regions.near_node(node, 1) == Regions<dim>::none)
        marks.begin()[node] = 1;
  marks.compress(VectorOperation::add);
  if (marks.linfty_norm() == 0)
    return false;
  for (unsigned int node = 0; node < marks.locally_owned_size(); ++node)
    if (marks.local_element(node) > 0)
      level_set.begin()[node] = std::copysign(cut.widest_cell, level_set.begin()[node]);
  cut.mesh.constraints.distribute(level_set);
  return true;
}

/// The volume of the largest cut cell.
template <int dim>
double cell_volume(const CutMesh<dim> &cut)
{
  double largest = 0;
  for (const CutCell<dim> &cell : cut.cells)
    largest = std::max(largest, cell.cell->volume);
  return Utilities::MPI::max(largest, cut.mesh.communicator());
}
} // namespace

template <int dim>
void tidy_level_set(FieldVector &level_set, Division<dim> &division, const PhaseStep<dim> &step,
                    const KinkedVelocity<dim> &velocity, VolumeAccount &account, Timings &timings)
{
  const PhaseMesh<dim> &mesh = step.cut.mesh;
  const double way = step.length * InterfaceMotion<dim>(step.cut, velocity.nodal).sweeping_rate;
  VolumeLedger<dim> ledger(std::move(*division.regions), account.regions);
  ledger.add_fluxes(step, velocity);

  if (step.settings.smoothing > 0 && step.cut.area > 0)
  {
    const Stopwatch watch(timings["smoothing"]);
    smooth_level_set(level_set, NarrowBand<dim>(mesh, level_set),
                     step.settings.smoothing * std::min(way, 1.) *
                         std::pow(step.cut.narrowest_cell, 2),
                     wall_cosines(step, velocity.nodal));
  }

  std::unique_ptr<CutMesh<dim>> &cut = division.cut;
  const auto divide = [&]
  {
    const Stopwatch watch(timings["cut_cells"]);
    cut = std::make_unique<CutMesh<dim>>(mesh, level_set);
  };
  const auto follow = [&] { ledger.follow({*cut, level_set}, mesh); };
  divide();
  if (rupture_films(level_set, *cut))
    divide();
  std::optional<InterfaceSamples<dim>> samples(std::in_place, *cut,
                                               InterfaceSamples<dim>::interface);
  if (dissolve_specks(level_set, *cut, *samples))
  {
    divide();
    samples.emplace(*cut, InterfaceSamples<dim>::interface);
  }
  follow();
  if (dissolve_strays(level_set, *cut, ledger.regions))
  {
    divide();
    samples.emplace(*cut, InterfaceSamples<dim>::interface);
    follow();
  }
  if (cut->area > 0)
  {
    const Stopwatch watch(timings["reinitialization"]);
    reinitialize(level_set, *cut, *samples, 1 - std::exp(-2 * way));
  }

  // The first offset is for the volumes before the reinitialization. The next step makes up for
  // what little that has changed.
  for (unsigned int round = 0; round < 6 && cut->area > 0 &&
                               (round == 0 || ledger.largest_defect(10 * cell_volume(*cut)) > 1e-4);
       ++round)
  {
    const double before = cut->volume;
    offset_interfaces(level_set, *cut, ledger);
    divide();
    follow();
    account.added += cut->volume - before;
  }

  account.wanted = ledger.wanted_volume();
  account.regions = ledger.balances();
  division.regions = std::move(ledger.regions);
  if (ledger.lost_volume > 1e-3 * std::max(account.initial, account.wanted))
    throw ConvergenceError("the last drop or bubble has become too thin for the cells. Take more.");
}

SLIPFLOW_INSTANTIATE(tidy_level_set);
} // namespace slipflow::internal
