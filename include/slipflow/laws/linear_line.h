#pragma once

#include <slipflow/base/formula.h>
#include <slipflow/laws/contact_line_law.h>

namespace slipflow::internal
{
class LinearLine : public ContactLineLaw
{
public:
  void add_parameters(dealii::ParameterHandler &prm) override
  {
    coefficient.add_parameter(prm, "Friction",
                              "Force per length and speed, in the unit of a viscosity.");
  }

  double friction(const double speed, const ContactLinePoint &point) const override
  {
    return coefficient.value(point.position, point.time) * speed;
  }

private:
  Formula coefficient{1, Formula::Range::non_negative};
};
} // namespace slipflow::internal
