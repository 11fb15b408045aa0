#pragma once

#include <slipflow/physics/term.h>

namespace slipflow::internal::terms
{
/// −∫ f·w, for the Body force, the part of the weight that no hydrostatic pressure balances, and
/// the drop of the pressure that drives a periodic flow at a given rate.
template <typename Number, int n>
struct BodyForce : Term
{
  BodyForce() = default;
  BodyForce(const FlowPoint &point, const TermContext &context)
      : load(context.model.force(point.position, context.at.time))
  {
    for (unsigned int i = 0; context.globals != nullptr && i < context.globals->size(); ++i)
      load += (*context.globals)[i] *
              context.model.periodic_drive(context.model.lumped_boundaries[i], point.position);
  }

  static constexpr bool serves(Purpose /*purpose*/) { return false; }

  Tensor<1, 3> force(const FlowPoint & /*point*/) const { return -load; }

  template <typename Form>
  void differentiate(Form & /*form*/) const
  {
  }

  Tensor<1, 3> load;
};
} // namespace slipflow::internal::terms
