#pragma once

#include <slipflow/flow/model.h>
#include <slipflow/flow/spaces.h>

namespace slipflow::internal
{
template <int dim>
struct RigidMotions
{
  RigidMotions(const FlowModel<dim> &model, const Spaces<dim> &spaces);

  /// The translations, then the rotations.
  std::vector<FieldVector> all;
  /// A basis of those that no boundary resists.
  std::vector<FieldVector> free;
};
} // namespace slipflow::internal
