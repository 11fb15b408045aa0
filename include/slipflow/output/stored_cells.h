#pragma once

#include <slipflow/flow/spaces.h>
#include <slipflow/output/checkpoint_file.h>

namespace slipflow::internal
{
/// The nodal interpolant in `spaces` of one of the vectors in a checkpoint; `level` is its place in
/// MeshedFlow::levels(). The checkpoint may have any mesh and any degrees, and each rank reads only
/// the cells near its own. Throws an InputError on all ranks if the domains differ. Collective.
template <int dim>
FlowVector interpolate_stored(const CheckpointFile &file, unsigned int level,
                              const Spaces<dim> &spaces);
} // namespace slipflow::internal
