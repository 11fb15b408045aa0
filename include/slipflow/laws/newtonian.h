#pragma once

#include <slipflow/laws/rheology.h>

namespace slipflow::internal
{
class Newtonian final : public Rheology
{
  Shear shear(const double rate) const override { return {viscosity * rate, viscosity}; }
};
} // namespace slipflow::internal
