#pragma once

#include <slipflow/fe/spaces.h>

#include <map>

namespace slipflow::internal
{
/// The state variables of a wall law on one face, Gauss point by Gauss point.
struct FaceStates
{
  unsigned int degree = 0;
  std::vector<double> values;

  template <typename Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &degree &values;
  }
};

/// By cell and face number, for those of this rank's faces whose law has a memory. A face with
/// a flow rate remembers its velocity, and after that any inlet the polymer that enters.
using WallStates = std::map<std::pair<CellId, unsigned int>, FaceStates>;

/// The states on the faces of `spaces`. `states` has each face, its parent or its children, in any
/// degree. Interpolation keeps a variable within its range on the old face.
template <int dim>
WallStates resampled(const WallStates &states, const Spaces<dim> &spaces);
} // namespace slipflow::internal
