#pragma once

#include <slipflow/two_phase/narrow_band.h>

namespace slipflow::internal
{
/// The cosine of the contact angle, by active cell index and face, where the line's law gives one.
using WallCosines = std::map<std::pair<unsigned int, unsigned int>, double>;

/// Solve φ̃ − `diffusion` Δφ̃ = φ, where ∂φ̃/∂n is −|∇φ| times the cosine on the given faces, and
/// ∂φ/∂n on the rest of the boundary. That shrinks drops, so the change's local mean is then taken
/// back. The level set has its ghost entries, before and after. Collective.
template <int dim>
void smooth_level_set(FieldVector &level_set, const NarrowBand<dim> &band, double diffusion,
                      const WallCosines &cosines);
} // namespace slipflow::internal
