#pragma once

#include <slipflow/base/section.h>
#include <slipflow/laws/contact_line_law.h>

namespace slipflow::internal
{
/// Viscous forces bend the interface below the size of a cell: θ_cell³ = θ³ + 9 Ca ln(h / l), for
/// the capillary number Ca = μ speed / γ.
struct CoxCorrection
{
  void read(Section &line);

  /// The unbalanced Young force at the scale of the cell, for the law's `friction` at the small
  /// one. It never falls as the speed grows, if that does not.
  double force(double friction, double speed, const ContactLinePoint &point, double viscosity,
               double cell_width) const;

  /// l, or 0 for no correction.
  double length = 0;
  double largest_capillary_number = 0.3;
  /// In degrees.
  double largest_difference = 36;
};
} // namespace slipflow::internal
