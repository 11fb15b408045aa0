#pragma once

#include <slipflow/base/stopwatch.h>
#include <slipflow/two_phase/volume_ledger.h>

namespace slipflow::internal
{
/// A mesh as a level set divides it, with the regions.
template <int dim>
struct Division
{
  std::unique_ptr<CutMesh<dim>> cut;
  std::optional<Regions<dim>> regions;
};

/// After a step's transport: smooth the level set, remove films and specks, bring it nearer to a
/// distance, and restore the volume of each region. The first and the third act in proportion to
/// the way that the interface has gone, so a fluid at rest stays so. `division` goes from the
/// step's start to its end. The level set has its ghost entries. Throws a ConvergenceError if the
/// last drop or bubble has become too small for the cells. Collective.
template <int dim>
void tidy_level_set(FieldVector &level_set, Division<dim> &division, const PhaseStep<dim> &step,
                    const KinkedVelocity<dim> &velocity, VolumeAccount &account, Timings &timings);
} // namespace slipflow::internal
