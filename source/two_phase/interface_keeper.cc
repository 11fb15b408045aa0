#include <slipflow/two_phase/interface_keeper.h>
#include <slipflow/two_phase/line_forces.h>
#include <slipflow/two_phase/phase_measures.h>
#include <slipflow/two_phase/reinitialization.h>

namespace slipflow::internal
{
template <int dim>
std::unique_ptr<CutMesh<dim>> tidy_level_set(FieldVector &level_set, const PhaseStep<dim> &step,
                                             const FieldVector &velocity, VolumeAccount &account,
                                             Timings &timings)
{
  const PhaseMesh<dim> &mesh = step.cut.mesh;
  const InterfaceMotion<dim> motion(step.cut, velocity);
  const double way = step.length * motion.sweeping_rate;
  const double last_flux = std::exchange(account.flux, motion.flux);
  account.wanted += step.length * (motion.flux + (step.is_first ? motion.flux : last_flux)) / 2;

  if (step.settings.smoothing > 0)
  {
    const Stopwatch watch(timings["smoothing"]);
    smooth_level_set(level_set, NarrowBand<dim>(mesh, level_set),
                     step.settings.smoothing * std::min(way, 1.) *
                         std::pow(step.cut.narrowest_cell, 2),
                     wall_cosines(step, velocity));
  }
  const auto divided = [&]
  {
    const Stopwatch watch(timings["cut_cells"]);
    return std::make_unique<CutMesh<dim>>(mesh, level_set);
  };
  std::unique_ptr<CutMesh<dim>> cut = divided();
  if (cut->area == 0)
    return cut;
  if (dissolve_specks(level_set, *cut))
    cut = divided();
  {
    const Stopwatch watch(timings["reinitialization"]);
    reinitialize(level_set, *cut, 1 - std::exp(-2 * way));
  }
  // The next step makes up for what little the first round leaves.
  for (unsigned int round = 0;
       round < 4 && cut->area > 0 &&
       (round == 0 || std::abs(cut->volume - account.wanted) > 1e-4 * account.wanted);
       ++round)
  {
    offset_interface(level_set, *cut, (account.wanted - cut->volume) / cut->area);
    account.added += account.wanted - cut->volume;
    cut = divided();
  }
  return cut;
}

template std::unique_ptr<CutMesh<2>> tidy_level_set(FieldVector &, const PhaseStep<2> &,
                                                    const FieldVector &, VolumeAccount &,
                                                    Timings &);
template std::unique_ptr<CutMesh<3>> tidy_level_set(FieldVector &, const PhaseStep<3> &,
                                                    const FieldVector &, VolumeAccount &,
                                                    Timings &);
} // namespace slipflow::internal
