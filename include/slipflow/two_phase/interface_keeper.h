#pragma once

#include <slipflow/base/stopwatch.h>
#include <slipflow/two_phase/phase_step.h>

namespace slipflow::internal
{
/// The first fluid's volume over a run.
struct VolumeAccount
{
  double initial = 0;
  /// With all that has crossed the boundary.
  double wanted = 0;
  /// The sum of the corrections.
  double added = 0;
  /// The rate of growth at the end of the last step.
  double flux = 0;
};

/// After a step's transport: smooth the level set, remove specks, bring it nearer to a distance,
/// and restore the volume. The first and the third act in proportion to the way that the interface
/// has gone, so a fluid at rest stays so. The vectors have their ghost entries. Returns the new
/// division of the mesh. Collective.
template <int dim>
std::unique_ptr<CutMesh<dim>> tidy_level_set(FieldVector &level_set, const PhaseStep<dim> &step,
                                             const FieldVector &velocity, VolumeAccount &account,
                                             Timings &timings);
} // namespace slipflow::internal
