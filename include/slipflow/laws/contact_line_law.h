#pragma once

#include <slipflow/base/errors.h>
#include <slipflow/base/patterns.h>
#include <slipflow/base/plugin.h>

#include <deal.II/base/point.h>

namespace slipflow
{
/// Where a contact-line law is asked. In the plane, z is zero.
struct ContactLinePoint
{
  dealii::Point<3> position;
  double time = 0;
  double surface_tension = 0;
  /// In radians.
  double equilibrium_angle = 0;
};

/// The friction of a contact line. It balances the unbalanced Young force,
/// surface tension · (cos equilibrium angle − cos angle).
class ContactLineLaw : public Plugin
{
public:
  /// The force per length at a speed that is positive where the liquid advances. It must not fall
  /// as the speed grows. If it jumps at 0, the line is pinned under any force within the jump. May
  /// throw a LawError.
  virtual double friction(double speed, const ContactLinePoint &point) const = 0;
};
} // namespace slipflow

/// Offer the class `Law` as `set Law = name` in the subsection Contact line.
#define SLIPFLOW_REGISTER_CONTACT_LINE_LAW(Law, name, description)                                 \
  SLIPFLOW_INTERNAL_AT_LOAD(register_as<::slipflow::ContactLineLaw, Law>(name, description))
