#pragma once

#include <slipflow/base/tensors.h>
#include <slipflow/laws/wall_law.h>

#include <optional>
#include <vector>

namespace slipflow::internal
{
/// A wall law's stress against its slip, at one point and for one direction.
struct LawCurve
{
  struct State
  {
    double slip;
    double stress;
  };

  /// A stretch over which the stress falls while the slip grows.
  struct Descent
  {
    State from;
    State to;
    /// The largest −d stress / d slip.
    double steepness;
  };

  std::vector<State> states;
  std::vector<Descent> descents;
  /// The first LawError on the way, or a negative dissipation. Empty if there is none.
  std::string fault;
};

/// Follow the sharp law from rest, until the stress or the slip passes that of `limits`.
LawCurve trace_law(const WallLaw &law, const WallPoint &point, const Tensor<1, 3> &direction,
                   const LawCurve::State &limits);
} // namespace slipflow::internal
